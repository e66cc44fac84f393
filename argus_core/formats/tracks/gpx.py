"""GPX tracks, as phones and watches record them. Each track is a person."""

from datetime import UTC

import numpy as np

from argus_core.formats.reading import Reading, naming_damage
from argus_core.formats.tables.measures import about_the_origin
from argus_core.formats.tracks.assembly import Rows
from argus_core.formats.user_file import UserFile
from argus_core.formats.xml_tree import xml_text
from argus_core.model.errors import InputError
from argus_core.model.targets import Recording
from argus_core.model.tracks import PLACE, SAMPLE


def read_gpx(file: UserFile, source: Recording, reading: Reading) -> Rows:
    import gpxpy.gpx

    path = source.file
    with naming_damage(path, "is damaged or cut-off GPX", gpxpy.gpx.GPXException, ValueError):
        document = gpxpy.parse(xml_text(file))
    tracks = document.tracks
    reading.leave_out(
        "they say where but not when", {"waypoints": len(document.waypoints), "routes": len(document.routes)}
    )
    names = [(track.name or "").strip() for track in tracks]
    fixes: dict[tuple[str, float], tuple[float, ...]] = {}  # the first, where a logger gives several one time
    for number, (name, track) in enumerate(zip(names, tracks, strict=True), 1):
        person = name if name and names.count(name) == 1 else f"{name} {number}".strip()
        for point in (point for segment in track.segments for point in segment.points):
            time = point.time.replace(tzinfo=point.time.tzinfo or UTC).timestamp() if point.time else np.nan
            fixes.setdefault((person, time), (time, point.longitude, point.latitude, np.nan))
    reading.leave_out("they repeat a time", {"points": document.get_track_points_no() - len(fixes)})
    samples = np.reshape(list(fixes.values()), (-1, len(SAMPLE)))
    if np.isnan(samples[:, SAMPLE.t]).all():
        raise InputError(f"{path}: is GPX without a timed track; a route or waypoints say where, but not when")
    samples[:, PLACE] = about_the_origin(path, samples[:, PLACE], reading)
    return Rows([person for person, _ in fixes], samples)
