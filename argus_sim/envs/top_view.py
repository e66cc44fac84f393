"""The environments' picture: the scene from above, round the drones."""

import math
import sys
from typing import Any

import cv2
import numpy as np

from argus_core.model.arrays import Floats, Image
from argus_core.model.columns import ATTITUDE
from argus_core.model.errors import InputError
from argus_sim.envs.batch import Batch
from argus_sim.envs.episodes import FILM_STEP

SIZE = 480
RENDER_METADATA: dict[str, Any] = {"render_modes": ["rgb_array", "human"], "render_fps": 10}
_BLUE, _PALE, _GREY, _ORANGE = (31, 111, 178), (226, 237, 247), (140, 150, 160), (224, 138, 30)


class TopView:
    def __init__(self, arena: Batch, mode: str | None) -> None:
        if mode not in (None, *RENDER_METADATA["render_modes"]):
            raise InputError(f"render_mode: '{mode}' is unknown; choose from rgb_array, human")
        self._arena, self._mode = arena, mode
        self._shown: Any = None

    def render(self) -> Image | None:
        if self._mode == "human":
            self._show(self.draw())
        return self.draw() if self._mode == "rgb_array" else None

    def close(self) -> None:
        if self._shown is not None:
            sys.modules["matplotlib.pyplot"].close(self._shown.figure)
            self._shown = None

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_shown": None}

    def draw(self, episode: int = 0) -> Image:
        arena, image = self._arena, np.full((SIZE, SIZE, 3), 255, np.uint8)
        team = slice(episode * arena.team, (episode + 1) * arena.team)
        task, anchors, places = arena.task, arena.episodes.anchors[team], arena.episodes.bodies[team, :2]
        scale = SIZE / (np.ptp(anchors, axis=0).max() + 2 * (task.optics.max_range + task.distances.leash))

        def pixels(points: Floats) -> Any:
            return np.round((np.reshape(points, (-1, 2)) - anchors.mean(axis=0)) * (scale, -scale) + SIZE / 2).astype(
                np.int32
            )

        for (x, y), yaw in zip(places, arena.attitudes[team, ATTITUDE.yaw], strict=True):
            angles = yaw + np.linspace(-0.5, 0.5, 24) * task.optics.aov
            rays = np.column_stack([np.cos(angles), np.sin(angles)])
            cv2.fillPoly(
                image,
                [
                    pixels(
                        np.vstack([rays * task.optics.max_range, rays[::-1] * task.optics.min_range]) + np.array([x, y])
                    )
                ],
                _PALE,
            )
        cv2.polylines(image, [pixels(wall) for wall in task.walls], False, _GREY, 3, cv2.LINE_AA)
        for anchor, drone in zip(pixels(anchors).tolist(), pixels(places).tolist(), strict=True):
            if not (arena.contract.is_fleet and arena.contract.version):
                cv2.circle(image, anchor, round(task.distances.leash * scale), _GREY, 1, cv2.LINE_AA)
            cv2.circle(image, drone, 6, _BLUE, cv2.FILLED, cv2.LINE_AA)
        step = arena.episodes.counters[team.start, FILM_STEP]
        for row in range(task.film.starts[step], task.film.starts[step + 1]):
            x, y, facing = task.film.poses[row, :3]
            shade = _ORANGE if task.film.tracks[row] in arena.episodes.assigned[team] else _GREY
            nose = np.array([x, y, x + 10 / scale * math.cos(facing), y + 10 / scale * math.sin(facing)])
            cv2.polylines(image, [pixels(task.film.bodies[row]), pixels(nose)], False, shade, 2, cv2.LINE_AA)
        return image

    def _show(self, image: Image) -> None:
        from matplotlib import pyplot

        if self._shown is None:
            self._shown = pyplot.figure("Argus").add_axes((0, 0, 1, 1), xticks=[], yticks=[]).imshow(image)
            if not self._shown.figure.canvas.required_interactive_framework:
                print("There is no display to show the environment on; use render_mode rgb_array.", file=sys.stderr)
        self._shown.set_data(image)
        if self._shown.figure.canvas.required_interactive_framework:
            pyplot.pause(1 / RENDER_METADATA["render_fps"])
