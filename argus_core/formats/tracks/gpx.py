"""GPX tracks, as phones and watches record them. Each track is a person."""

from datetime import UTC

import numpy as np

from argus_core.formats.measures import about_the_origin
from argus_core.formats.reading import Reading
from argus_core.formats.tracks.rows import Rows
from argus_core.formats.xml_tree import xml_text
from argus_core.model.errors import InputError
from argus_core.model.targets import Recording


def read_gpx(source: Recording, reading: Reading) -> Rows:
    import gpxpy.gpx

    path = source.file
    try:
        tracks = gpxpy.parse(xml_text(path)).tracks
    except (gpxpy.gpx.GPXException, ValueError) as error:
        raise InputError(f"{path}: is damaged or cut-off GPX ({error})") from None
    names = [(track.name or "").strip() for track in tracks]
    ids, rows, taken = [], [], set()
    for number, (name, track) in enumerate(zip(names, tracks, strict=True), 1):
        person = name if name and names.count(name) == 1 else f"{name} {number}".strip()
        for point in (point for segment in track.segments for point in segment.points):
            time = point.time.replace(tzinfo=point.time.tzinfo or UTC).timestamp() if point.time else np.nan
            if (person, time) not in taken:  # a logger may stamp several fixes with one second
                taken.add((person, time))
                ids.append(person)
                rows.append((time, point.longitude, point.latitude, np.nan))
    samples = np.reshape(rows, (-1, 4))
    if np.isnan(samples[:, 0]).all():
        raise InputError(f"{path}: is GPX without a timed track; a route or waypoints say where, but not when")
    samples[:, 1:3] = about_the_origin(path, samples[:, 1:3], reading)
    return Rows(ids, samples)
