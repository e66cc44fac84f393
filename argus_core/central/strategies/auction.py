"""Central's part in the auction (paper §9.4). The Clients do the bidding."""

from argus_core.central.situation import Situation
from argus_core.flight.briefing import Briefing
from argus_core.model.goal import Goal


class Auction:
    """Central's part is only to say which drones may bid; their goals are their own."""

    invites_bids = True
    leaves_searching = True

    def __init__(self, briefing: Briefing) -> None:
        pass

    def plan(self, situation: Situation) -> dict[str, Goal]:
        return {drone.name: Goal(drone.x, drone.y, drone.yaw) for drone in situation.drones}
