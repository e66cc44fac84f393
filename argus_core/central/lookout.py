"""The top tier under `perception: onboard`: the cameras' own looks, and nothing else."""

import math
from collections.abc import Iterable
from functools import partial

import numpy as np
import shapely

from argus_core.coverage.chance import GUESS, Frustum, chances_from, places_to_search
from argus_core.flight.briefing import Briefing
from argus_core.model.arrays import Floats
from argus_core.model.columns import ESTIMATE
from argus_core.model.scene import Scene
from argus_core.model.signals import SIGHT_REACH, Look
from argus_core.perception.estimates import Estimates
from argus_core.perception.fusion.fuser import Fuser
from argus_core.perception.fusion.unseen import Unseen, UnseenMap

BEYOND_THE_PADS = 2.0  # times the cameras' range, to which a site without an area is searched


def ground_to_search(site: Scene) -> shapely.Geometry:
    """Where people may be: the area, outside its buildings."""
    if site.area:
        ground = shapely.Polygon(site.area)
    else:
        posts = shapely.MultiPoint([*site.fleet.used_pads, *((camera.x, camera.y) for camera in site.cameras)])
        ground = posts.envelope.buffer(BEYOND_THE_PADS * site.camera.reach).envelope
    solids = [
        shapely.make_valid(each.shape) for each in site.obstacles if each.closed and each.shape.intersects(ground)
    ]
    open_ground = ground - shapely.union_all(solids)
    return open_ground if open_ground.area else ground


class Lookout:
    def __init__(self, briefing: Briefing) -> None:
        self._briefing, self._height = briefing, briefing.traits.usual.height
        self._fuser, self._unseen = Fuser(briefing.view_errors), Unseen(ground_to_search(briefing.site))
        books = (*briefing.drone_traits, *briefing.ground_traits)
        self._frusta = [Frustum(book.aovs[0], math.tan(book.aovs[1] / 2), SIGHT_REACH * book.reach) for book in books]
        self._cells = places_to_search(self._unseen.places, self._height, 0.0, self._unseen.map.cell / 3)

    def see(self, looks: Iterable[Look]) -> None:
        for look in sorted(looks, key=lambda look: look.time):
            if math.isfinite(sum((*look.eye, *look.attitude))):
                self._fuser.see(look, partial(self._shows, look))
                self._unseen.see(self._fuser.caution.sweeping * self._chances(look, self._cells))

    def at(self, time: float) -> tuple[Estimates, UnseenMap]:
        people = self._fuser.at(time)
        while self._fuser.found:
            self._unseen.note_found(*self._fuser.found.pop())
        while self._fuser.lost:
            self._unseen.note_lost(*self._fuser.lost.pop())
        return people, self._unseen.at(time)

    def _shows(self, look: Look, people: Floats, errors: Floats) -> Floats:
        """The chance for each of these estimates, who hide one another."""
        order = people[:, ESTIMATE.x].argsort(kind="stable")
        rows = places_to_search(people[order, :2], self._height, 0.0, errors[order])
        facings, half_widths = people[order, ESTIMATE.facing], people[order, ESTIMATE.width] / 2
        rows[:, GUESS.facing_cos], rows[:, GUESS.facing_sin] = np.cos(facings), np.sin(facings)
        rows[:, GUESS.half_width] = rows[:, GUESS.half_feature] = half_widths
        return np.asarray(self._chances(look, rows)[order.argsort()])

    def _chances(self, look: Look, rows: Floats) -> Floats:
        frustum, (x, y, z) = self._frusta[look.camera], look.eye
        rows[:, GUESS.far] = frustum.reach
        walls = self._briefing.territory.walls_near(x, y, look.zoom * frustum.reach)
        roll, pitch, yaw = map(float, look.attitude)
        return chances_from(rows, walls, (float(x), float(y), float(z)), (roll, pitch, yaw), frustum, float(look.zoom))
