"""Where nobody else watches the ground, a drone looks before it lands: at its spot, and then all round it."""

import math

import numpy as np

from argus_core.client.pilot import Pilot
from argus_core.client.safety import PERSON
from argus_core.client.wayfinder import Spot
from argus_core.flight.briefing import Briefing
from argus_core.geometry.airspace import ROUTE_SLACK, is_free
from argus_core.geometry.routes import is_clear
from argus_core.model.columns import DISC

SURVEY_SECONDS = 20.0  # that a landing is given for it
OVER_IT = 1.2  # [m] from the spot, within which it turns on the spot
ANOTHER_SPOT = 2.5  # [m]
WATCHING, SEEKING_A_VIEW = 0.6, 12.0  # [s] for which it must have the spot in its frame; and may try to
TURNING = 1.5  # [rad/s]
ROUND_ABOUT = 4.0  # [m] from itself, at which a gimbal looks while it turns
FRESH = 4.0  # [s] for which it may wait over the spot, before it must look at it again
SHOWN = 0.7  # of someone's height, which must be above the frame's lower edge
VANTAGES = 12


class Survey:
    """Of one spot."""

    def __init__(self, briefing: Briefing, pilot: Pilot, spot: Spot) -> None:
        self._briefing, self._pilot, self.spot = briefing, pilot, spot
        self._drone, self._tallest = pilot.drone, briefing.traits.tallest
        self._began = self._time = pilot.time
        self._watched = self._turned = self._waited = 0.0
        self._heading: float | None = None
        self._vantage: Spot | None = None
        self.pitch = self.yaw_rate = 0.0
        self.finds_it_taken = False

    @property
    def is_done(self) -> bool:
        return self._has_seen_it and self._turned > math.tau - self._drone.camera.aov / 2

    @property
    def _has_seen_it(self) -> bool:
        return self._watched > WATCHING or self._pilot.time - self._began > SEEKING_A_VIEW

    def is_of(self, spot: Spot) -> bool:
        return math.dist(spot, self.spot) < ANOTHER_SPOT

    def step(self, spot: Spot, heading: float) -> Spot:
        """Aims the camera, and returns where to fly: to the spot, or first to where it can be seen from."""
        pilot, (x, y) = self._pilot, self._pilot.place
        seconds, self._time = pilot.time - self._time, pilot.time
        turn, self._heading = math.remainder(heading - (self._heading or heading), math.tau), heading
        distance, nearest = math.dist(pilot.place, spot), self._nearest_in_frame()
        off_axis = math.remainder(math.atan2(spot[1] - y, spot[0] - x) - heading, math.tau)
        is_ahead = abs(off_axis) < self._drone.camera.aov / 3 or (distance < OVER_IT and not nearest)
        self.finds_it_taken = self._is_taken(spot)
        if self.finds_it_taken:  # it watches on, or it would lose sight of them and take them to have gone
            self._began, self._watched = pilot.time, 0.0
        self._watched += seconds * (is_ahead and nearest <= distance < self._drone.camera.reach)
        if distance > self._drone.camera.reach:
            self._began = pilot.time
        self._waited += seconds * (self.is_done and distance < OVER_IT and pilot.altitude > pilot.above_heads - 0.2)
        if self._waited > FRESH:  # whoever kept it waiting is out of its frame, and may have been given up as gone
            self._began, self._watched, self._waited = pilot.time, 0.0, 0.0
        has_seen_it = self._has_seen_it
        if has_seen_it and (distance < OVER_IT or self._turned):
            self._turned += max(turn, 0.0)
            self.yaw_rate, distance = TURNING, ROUND_ABOUT
        else:
            self.yaw_rate = 0.0 if is_ahead and distance < OVER_IT else min(max(2 * off_axis, -TURNING), TURNING)
        self.pitch = math.atan2(self._tallest / 2 - pilot.altitude, distance)
        if has_seen_it or not nearest:
            return spot
        self._vantage = self._vantage or self._vantage_at(spot, nearest + 1)
        return self._vantage if distance < nearest + 2 else spot

    def _is_taken(self, spot: Spot) -> bool:
        people = self._pilot.discs[self._pilot.discs[:, DISC.kind] == PERSON]
        gaps = np.hypot(people[:, DISC.x] - spot[0], people[:, DISC.y] - spot[1])
        return bool((gaps < self._briefing.safety.stand_off).any())

    def _nearest_in_frame(self) -> float:
        """[m] The least level distance at which someone shows in its frame; 0 if it can look straight down."""
        lower_edge = self._drone.camera.vertical_aov / 2 - self._drone.pitches[0]
        above = max(self._pilot.altitude - SHOWN * self._tallest, 0.0)
        return 0.0 if lower_edge >= math.pi / 2 else above / math.tan(lower_edge)

    def _vantage_at(self, spot: Spot, distance: float) -> Spot:
        """The nearest free place that far from the spot with nothing between; or the spot, if there is none."""
        layer, angles = self._briefing.airspace.at(self._pilot.altitude), range(VANTAGES)
        ways = ((math.cos(math.tau * n / VANTAGES), math.sin(math.tau * n / VANTAGES)) for n in angles)
        places = [(spot[0] + distance * east, spot[1] + distance * north) for east, north in ways]
        free = [each for each in places if is_free(layer, *each, ROUTE_SLACK) and is_clear(layer.limits, *each, *spot)]
        return min(free, key=lambda place: math.dist(place, self._pilot.place), default=spot)
