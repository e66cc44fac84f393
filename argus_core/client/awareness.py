"""All that one Client knows: its own pose, what it has seen, and what it has been told."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from argus_core.client import footprints, memory, odometry
from argus_core.client.company import Company, gaps_to_nearest
from argus_core.client.health.monitor import Health
from argus_core.client.pilot import Surroundings
from argus_core.flight.briefing import Briefing
from argus_core.flight.limits import USUAL_PACE
from argus_core.link.messages import SILENCE, Order, Status
from argus_core.link.roster import note_status, roster_on_pads
from argus_core.model.arrays import Floats
from argus_core.model.columns import ESTIMATE, PEER
from argus_core.model.drone import Drone
from argus_core.model.signals import Fix, Navdata, OnBoard, Phase, Sightings
from argus_core.perception.estimates import Estimates, moved_on
from argus_core.perception.face_ties import Portrait, tie_faces
from argus_core.perception.faces import Faces
from argus_core.perception.filtering import SEEN_AT, expected_rows

DRIFT = 2.5  # deviations of its speeds, assumed of odometry without fixes
USUAL_DRIFT = DRIFT * odometry.USUAL_SPEED_DRIFT  # [m/s]
MOST_DRIFT = 1.2  # [m] that is allowed for
STALE_NAVDATA, STALE_FIX = 0.5, 1.2  # [s]
SETTING_OFF = 4.0  # [s] before and after the end of a lead-in, in which anyone is taken to walk
PEER_SILENCE = 1.5  # [s] after which another drone's word no longer counts


class Awareness:
    def __init__(self, briefing: Briefing, drone: Drone) -> None:
        self.drone = drone
        self._fix_noise = briefing.fix_noise
        self._sighting_errors = briefing.view_errors.expected(memory.SIGHTING_ERRORS)
        self._is_always_blind = briefing.finds_people_itself
        self._footprints = footprints.Footprints(briefing)
        self.company = Company(briefing.people_pace, briefing.has_crowd)
        # Everyone stands through a lead-in, and so gives no sign of whether they will walk.
        self._all_set_off_at = briefing.fleet.lead_in or math.inf
        self._footprints_at = self._heard_at = -math.inf
        self._other_pads = np.delete(np.array(briefing.fleet.used_pads, float), drone.number, axis=0)
        self.odometry = odometry.new_odometry(*drone.pad, drone.airframe)
        self.health: Health | None = None  # only the Client itself knows what its drone was told
        self.memory = memory.new_memory()
        self.around = Surroundings(
            np.zeros((0, len(ESTIMATE))), 0.0, roster_on_pads(briefing.fleet), *np.zeros((2, 0, 2))
        )
        self.navdata: Navdata | None = None
        self.order: Order | None = None
        self.portraits: tuple[Portrait, ...] = ()
        self.pan = 0.0  # of its camera, left of its heading
        self.peers: dict[int, Status] = {}
        self.order_at = self.fix_at = self.navdata_at = -math.inf  # when each last arrived

    @property
    def pose(self) -> tuple[float, float, float, float]:
        x, y, z, yaw = self.odometry[odometry.X : odometry.YAW + 1].tolist()
        return x, y, z, yaw

    def doubt(self, time: float) -> float:
        return min(self._drift(time) + (self.health.doubt if self.health else 0.0), 1.5)

    def _drift(self, time: float) -> float:
        unfixed_for = time - self.fix_at - 1
        if unfixed_for <= 0 or (self.navdata is not None and self.navdata.phase.is_down and self.fix_at < 0):
            return 0.0
        return min(DRIFT * float(self.odometry[odometry.SPEED_DRIFT]) * unfixed_for, MOST_DRIFT)

    def is_cut_off(self, time: float) -> bool:
        return time - self.order_at > SILENCE

    def hears_peers(self, time: float) -> bool:
        return any(time - peer.time < PEER_SILENCE for peer in self.peers.values())

    def hears_nobody(self, time: float) -> bool:
        return self.is_cut_off(time) and not self.hears_peers(time)

    def has_lost_navdata(self, time: float) -> bool:
        return time - self.navdata_at > STALE_NAVDATA

    def sense(self, time: float, on_board: OnBoard) -> None:
        navdata = self.health.screen(on_board, self._drift(time)) if self.health else on_board.navdata
        if navdata is not None:
            self.navdata_at = time if self.navdata is None or navdata.time > self.navdata.time else self.navdata_at
            self.navdata, flying = navdata, navdata.phase in (Phase.FLYING, Phase.LANDING)
            odometry.integrate(self.odometry, navdata.time, flying, *navdata[3:9])
        if self.health and self.has_lost_navdata(time):
            self.health.go_on_without_navdata(time)

    def sight(self, sightings: Sightings) -> None:
        memory.remember(self.memory, self.odometry, sightings.time, sightings.rows, self._sighting_errors)

    def see(self, faces: Faces) -> None:
        pose = odometry.pose_at(self.odometry, faces.time)
        faces = replace(faces, rows=faces.rows + np.array([self.pan, 0, 0]))
        named = self.order.targets if self.order else Estimates((), self.around.people[:0])
        # Their places stand in for the range. Unless they are those of the frame's time, any speed feeds itself.
        known = moved_on(self.around.people, faces.time - self.around.people_at)
        sightings, portraits = tie_faces(faces, pose, known, named)
        self.portraits = tuple(portraits)
        memory.remember(self.memory, self.odometry, sightings.time, sightings.rows, memory.FACE_ERRORS)

    def hear(self, time: float, orders: Sequence[Order], gossip: Sequence[Status]) -> None:
        around, fixed_before, self._heard_at = self.around, self.odometry[odometry.FIXED_AT], time
        fixes: list[tuple[Fix, float]] = []
        for order in orders:
            if self.order is None or order.time > self.order.time:
                self.order, self.order_at = order, time
                around.people = order.targets.rows
                around.people_at = order.time
                around.roster = order.roster
                self.company.note(order.time, around.people)
                if order.faces:
                    self.see(order.faces)
                fixes += zip(order.fixes, order.heights, strict=True)
        self._take_fixes(fixes)
        self.fix_at = time if self.odometry[odometry.FIXED_AT] > fixed_before else self.fix_at
        around.doubt, around.height_doubt = self.doubt(time), self.health.height_doubt if self.health else 0.0
        around.roster = around.roster.copy() if gossip else around.roster
        for status in gossip:
            self.peers[status.drone] = status
            if status.time >= around.roster[status.drone, PEER.known_at]:
                note_status(around.roster, status)
        is_setting_off = abs(time - self._all_set_off_at) < SETTING_OFF
        around.pace = max(self.company.pace, USUAL_PACE * is_setting_off)
        around.is_blind = bool(around.pace) and time - self.fix_at > STALE_FIX
        if self.is_cut_off(time):
            self._pool_sightings(time)
            around.is_blind = self.company.may_surprise(time)
        elif time - self._footprints_at >= footprints.PERIOD:  # kept as they were while it cannot see them all
            self._footprints.note(around.people)
            self._footprints_at = time
            around.trodden = np.concatenate([self._other_pads, *self._footprints.recent()])
            around.footprints = self._footprints.cells()
        around.is_blind |= self._is_always_blind

    def _take_fixes(self, fixes: list[tuple[Fix, float]]) -> None:
        if self.health:
            self.health.take_fixes(fixes)
        elif self.navdata:
            for fix, _ in fixes:
                odometry.apply_fix(self.odometry, *fix, *self._fix_noise, self.navdata.phase.is_down)

    def teammates(self) -> list[Status]:
        """The drones in the air that it has lately heard from."""
        return [
            peer
            for peer in self.peers.values()
            if self._heard_at - peer.time < PEER_SILENCE and peer.phase == Phase.FLYING
        ]

    def own_sightings(self, time: float) -> Floats:
        """Rows of estimates, for those that its own sensor has lately seen."""
        fresh = (self.memory[:, memory.IN_USE] > 0) & (time - self.memory[:, SEEN_AT] < memory.FRESH)
        return expected_rows(self.memory[fresh], time)

    def _pool_sightings(self, time: float) -> None:
        """Without Central: what the drones see, and then what Central last said, if nobody sees it now."""
        people = self.own_sightings(time)
        for peer in self.peers.values():
            if peer.seen is not None and time - peer.time < 1:
                people = self._joined(people, peer.seen, time, peer.time)
        if order := self.order:
            self.company.note_sightings(time, people, order.targets.rows, self.doubt(time))
            told = order.targets.rows if time - order.time < 3 else order.targets.rows[order.targets.still]
            people = self._joined(people, told, time, order.time)
        self.around.people, self.around.people_at = people, time

    def _joined(self, people: Floats, others: Floats, time: float, then: float) -> Floats:
        others = moved_on(others, time - then)
        return np.vstack([people, others[gaps_to_nearest(others, people) > 0.5 + self.doubt(time)]])
