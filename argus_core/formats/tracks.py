"""Recordings of `frame id x y` rows."""

import numpy as np

from argus_core.formats.text import read_text
from argus_core.model.errors import InputError
from argus_core.model.targets import Recording
from argus_core.model.tracks import Tracks


def read_tracks(source: Recording) -> Tracks:
    if source.fps is None:
        raise InputError(f"{source.file}: counts frames but states no frame rate; set fps")
    try:
        table = np.loadtxt(read_text(source.file).splitlines(), ndmin=2)
        frame, person, x, y = (table[:, [0, 1, 2, 4]] if table.shape[1] == 8 else table).T
    except ValueError as error:
        raise InputError(f"{source.file}: should hold rows of frame, id, x and y ({error})") from None
    order = np.lexsort((frame, person))
    samples = np.column_stack([(frame - frame.min()) / source.fps, x, y, np.full(len(x), np.nan)])[order]
    ids, firsts = np.unique(person[order], return_index=True)
    return Tracks(tuple(f"{number:g}" for number in ids), np.append(firsts, len(samples)), samples)
