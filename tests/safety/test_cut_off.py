"""What a drone that hears nobody, or cannot land, does at one moment, and what the others do about it."""

import numpy as np
import pytest
from helpers import Flight, box, person, world

from argus_core.client import memory, odometry
from argus_core.client.awareness import Awareness
from argus_core.client.flight_step import Wish
from argus_core.client.homing import HOMING_SPEED, is_due_home
from argus_core.client.lander import Lander
from argus_core.client.pilot import Pilot
from argus_core.flight.briefing import Briefing
from argus_core.model.columns import ESTIMATE, PEER
from argus_core.model.signals import TICK, Phase
from argus_core.perception.faces import Faces

PADS = [[0, 0], [20, 0], [20, 20]]


class Held:
    """The first drone, held at a place among people who walk."""

    def __init__(self, x, y, z, *, is_blind=False, **keys):
        self.briefing = Briefing.of(world(fleet={"pads": PADS}, targets=[], **keys))
        self.knows = knows = Awareness(self.briefing, self.briefing.drones[0])
        knows.odometry[[odometry.X, odometry.Y, odometry.Z]] = x, y, z
        knows.around.pace, knows.around.is_blind = 1.5, is_blind
        self.pilot = Pilot(self.briefing, knows.drone, knows.odometry, knows.around)
        self.lander, self.time = Lander(self.briefing, self.pilot, knows.odometry, knows.around), 0.0

    def meets_walker(self, x, y, vx):
        self.knows.around.people = people = np.zeros((1, len(ESTIMATE)))
        people[0, [ESTIMATE.x, ESTIMATE.y, ESTIMATE.vx, ESTIMATE.width]] = x, y, vx, 0.5

    def meets_drone(self, number, x, y, vx=0.0, *, listens):
        columns = [PEER.x, PEER.y, PEER.z, PEER.vx, PEER.phase, PEER.listening, PEER.anchor_x]
        self.knows.around.roster[number, columns] = x, y, 3, vx, Phase.FLYING, listens, 99

    def begin_step(self):
        self.time += TICK
        self.pilot.begin_step(self.time, Phase.FLYING)

    def climb_to_land(self):
        self.begin_step()
        return self.lander.return_to((0.0, 0.0), 3.1, np.inf).up


@pytest.mark.parametrize(
    ("is_blind", "walker_y", "goes_on"), [(True, 1.2, True), (True, 0.0, False), (False, 1.2, False)]
)
def test_a_blind_landing_at_head_height_is_given_up_only_for_someone_beneath(is_blind, walker_y, goes_on):
    drone = Held(0, 0, 1.5, is_blind=is_blind)
    assert drone.climb_to_land() < 0
    drone.meets_walker(-2, walker_y, vx=1.2)
    assert (drone.climb_to_land() < 0) == goes_on


@pytest.mark.parametrize(("seconds", "descends"), [(70, False), (200, True)])
def test_a_sound_drone_that_finds_no_clear_ground_waits_long_for_a_gap(seconds, descends):
    drone = Held(0, 0, 3.1)
    drone.meets_walker(-1, 0, vx=1.2)
    for _ in range(seconds):
        drone.time = drone.knows.around.people_at = drone.time + 1 - TICK
        drone.begin_step()
        command = drone.lander.return_to((0.0, 0.0), 3.1, np.inf)
    assert (not command.fly) == descends


def test_from_over_a_roof_it_makes_for_the_ground_beside_it():
    drone = Held(8, 0, 4, obstacles=[box(5, -3, 8.5, 3, height=3)])
    drone.begin_step()
    assert drone.lander.land_near((8.0, 0.0), 2.0, 4.0, deadline=60.0).forward > 0.1


def test_it_does_not_wait_low_over_a_box():
    assert Held(0.7, 0, 1.6, is_blind=True).climb_to_land() < 0
    drone = Held(1.7, 0, 1.6, is_blind=True, obstacles=[box(1, -1, 3, 1, height=0.6)])
    drone.knows.around.doubt = 1.2  # so the box keeps it from its pad, and it counts itself there
    assert drone.climb_to_land() > 0


@pytest.mark.parametrize(("vx", "descends"), [(2.0, False), (-2.0, True), (0.0, True)])
def test_it_stays_above_heads_while_a_stray_passes(vx, descends):
    drone = Held(0, 0, 3.1)
    drone.meets_drone(1, -6, 0.5, vx, listens=False)
    assert (drone.climb_to_land() < -0.3) == descends


def test_the_extra_room_for_a_stray_yields_to_the_separation_from_a_partner():
    drone = Held(0, 0, 3.1)
    drone.meets_drone(1, -1.9, 0, listens=False)
    drone.begin_step()
    assert drone.pilot.move(Wish(0.0, 0.0, 0.0, 3.1)).forward > 0.2
    drone.meets_drone(2, drone.briefing.safety.separation + 0.1, 0, listens=True)
    drone.begin_step()
    assert drone.pilot.move(Wish(0.0, 0.0, 0.0, 3.1)).forward <= 0


@pytest.mark.parametrize("has_cordon", [True, False])
def test_it_leaves_early_only_for_a_cordon(has_cordon):
    crowd = {"crowd": {"region": box(-10, -10, 10, 10)["points"], "people": 5}}
    briefing = Briefing.of(world(fleet={"pads": [[0, 0]]}, targets=crowd if has_cordon else [], duration=99))
    knows = Awareness(briefing, briefing.drones[0])
    knows.order_at, knows.company.has_latecomers = 0.0, True
    assert [is_due_home(briefing, knows, time, 1.0) for time in (2, 25, 31)] == [False, has_cordon, True]


def test_it_flies_home_slowly_enough_for_the_others_to_give_way():
    fleet = {"pads": [[30, 0], [30, 9]], "airframe": "x500", "max_speed": 8, "max_airborne": 1}
    events = [{"at": 18, "kind": "link_loss", "drone": "d0"}]
    flight = Flight(world(fleet=fleet, targets=[person("a", 0, 0, 0)], events=events, duration=20))
    speeds = np.linalg.norm(np.diff(flight.poses[:, :, :2], axis=0), axis=2).max(axis=1) / TICK
    cut_off = round(20 / TICK)
    assert speeds[:cut_off].max() > HOMING_SPEED + 1
    assert HOMING_SPEED - 0.5 < speeds[cut_off:].max() < HOMING_SPEED + 0.5


def test_a_late_face_takes_its_range_from_where_its_person_was_then(monkeypatch):
    briefing, sighted = Briefing.of(world(fleet={"pads": [[8, 0]]})), []
    knows = Awareness(briefing, briefing.drones[0])
    odometry.integrate(knows.odometry, 9.0, False, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    knows.around.people, knows.around.people_at = np.array([[12, 0, np.pi, 0.5, -1, 0, 5, 0]], float), 10.0
    monkeypatch.setattr(memory, "remember", lambda *arguments: sighted.append(arguments[3]))
    knows.see(Faces(9.0, np.array([[0.0, 5.0, 1.0]]), (b"",)))
    assert sighted[0][0, 0] == pytest.approx(5)
