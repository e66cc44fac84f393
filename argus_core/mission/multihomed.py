"""The navigator and the detector, where a world places them on Central (paper §7)."""

from argus_core.client.awareness import Awareness
from argus_core.client.pilot import Pilot
from argus_core.flight.briefing import Briefing
from argus_core.link.messages import Order, Status
from argus_core.model.drone import Drone
from argus_core.model.signals import OnBoard
from argus_core.perception.face_watch import FaceWatch


class CentralHome:
    """Serves one drone over the link. Its Client keeps the policy and the failsafes, and can fly alone."""

    def __init__(self, briefing: Briefing, drone: Drone, navigates: bool, face_watch: FaceWatch | None) -> None:
        briefing = briefing.for_kind_of(drone.name)
        self._knows = Awareness(briefing, drone)
        self._face_watch = face_watch
        self._pilot = Pilot(briefing, drone, self._knows.odometry, self._knows.around) if navigates else None

    def serve(self, order: Order, status: Status | None) -> Order:
        """`status` is the one that arrived in this step, if any did."""
        if self._face_watch:
            order = order._replace(faces=self._face_watch.step(status.frame if status else None))
        if self._pilot:
            self._knows.sense(order.time, OnBoard(status.navdata if status else None))
            self._knows.hear(order.time, [order], [])
            if status:
                self._pilot.begin_step(order.time, status.phase)
                order = order._replace(
                    command=self._pilot.fly_to(status.goal, tilt=status.goal.max_tilt) if status.goal else None
                )
        return order
