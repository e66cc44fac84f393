"""From a fixed camera's video to people's tracks on the ground."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from argus_core.formats.csv_out import write_csv
from argus_core.formats.plausibility import BRISK
from argus_core.formats.point_pairs import read_point_pairs
from argus_core.formats.video import Video
from argus_core.model.arrays import Floats
from argus_core.model.errors import InputError
from argus_core.model.signals import Frame
from argus_core.model.targets import Traits
from argus_core.perception.detectors.detections import BoxDetector
from argus_core.perception.people.finders import BoxFinder, SilhouetteFinder
from argus_core.perception.people.ground import SQUARENESS, PairedCamera
from argus_core.perception.people.hindsight import finished_paths
from argus_core.perception.people.steadiness import first_move
from argus_core.perception.people.tracker import PeopleTracker

SAMPLES = 36
STATURE = Traits().height


@dataclass(frozen=True)
class Filmed:
    camera: PairedCamera
    paths: list[Floats]  # rows of t, x and y; person n is paths[n - 1]
    times: Floats  # of the frames that were looked at

    def write(self, path: Path) -> None:
        rows = sorted((t, name, x, y) for name, own in enumerate(self.paths, 1) for t, x, y in own.tolist())
        rounded = ((round(t, 4), name, round(x, 3), round(y, 3)) for t, name, x, y in rows)
        write_csv(path, ("t", "id", "x", "y"), rounded)


def track_people(
    video: Video, points: Path, detector: BoxDetector | None, notes: list[str], goes_on: Callable[[int], bool]
) -> Filmed:
    """`goes_on` is told how many frames are done, and may stop it there."""
    samples = video.samples(SAMPLES)
    size = samples[0].image.shape[1], samples[0].image.shape[0]
    cameras = _paired(points, size, video.stretch, notes).alternatives(3)
    if (moved_at := first_move(samples)) is not None:
        raise InputError(
            f"{video.path}: the camera has moved by {moved_at:.1f} s, and the points hold for one view only; "
            "cut the video to a part where it is fixed, or stabilise it"
        )
    camera, silhouettes = _best_of(cameras, samples)
    finder = BoxFinder(camera, detector, STATURE) if detector else silhouettes
    tracker, times = PeopleTracker(keeps_history=True), []
    for frame in video.frames():
        tracker.step(frame.time, finder.find(frame))
        times.append(frame.time)
        if not goes_on(len(times)):
            notes.append(f"It was stopped at {frame.time:.1f} s, and the tracks end there.")
            break
    paths, fixtures = finished_paths(tracker.history, np.array(times), not detector, camera.is_at_the_edge)
    if fixtures:
        where = "; ".join(f"at {x:.1f}, {y:.1f} from {time:.1f} s" for time, x, y in fixtures[:5])
        notes.append(
            f"{len(fixtures)} things appeared within the picture and went nowhere, and were left out as doors or "
            f"bags ({where}); if they are people, use a --detector."
        )
    if not paths:
        still = f" but {len(fixtures)} things that appeared and went nowhere" * bool(fixtures)
        raise InputError(
            f"{video.path}: nobody was found{still}; check that x and y in {points} are metres, or try a --detector"
        )
    seconds, east, north = np.concatenate([np.diff(path, axis=0) for path in paths]).T
    if (speed := np.median(np.hypot(east, north) / seconds)) > BRISK:
        notes.append(f"People move at a median of {speed:.1f} m/s, which is no walk; check --fps and the points.")
    return Filmed(camera, paths, np.array(times))


def _paired(points: Path, size: tuple[int, int], stretch: tuple[float, float], notes: list[str]) -> PairedCamera:
    """A video's pixels may not be square. Its points may then count them as stored, or as a player shows them."""
    if stretch == (1, 1):
        return PairedCamera(*read_point_pairs(points, size, notes), size)
    stored_size = round(size[0] / stretch[0]), round(size[1] / stretch[1])
    pixels, places = read_point_pairs(points, (max(size[0], stored_size[0]), max(size[1], stored_size[1])), notes)
    as_stored, as_shown = PairedCamera(pixels * stretch, places, size), PairedCamera(pixels, places, size)
    stored_skew, shown_skew = (camera.alternatives(1)[0].skew for camera in (as_stored, as_shown))
    is_stored = (pixels <= np.multiply(stored_size, 1.05)).all() and stored_skew < shown_skew + SQUARENESS
    counted = stored_size if is_stored else size
    notes.append(
        f"Its pixels are not square: it is stored at {stored_size[0]} by {stored_size[1]}, and shown at {size[0]} by "
        f"{size[1]}. The points are taken to be in the picture of {counted[0]} by {counted[1]}."
    )
    return as_stored if is_stored else as_shown


def _best_of(cameras: Sequence[PairedCamera], samples: Sequence[Frame]) -> tuple[PairedCamera, SilhouetteFinder]:
    """Ground points leave open how tall people look, so the people decide."""
    images = [sample.image for sample in samples]
    finders = ((camera, SilhouetteFinder(camera, camera.size, STATURE, images)) for camera in cameras)
    return max(finders, key=lambda pair: pair[1].fit_to(images[::3]))
