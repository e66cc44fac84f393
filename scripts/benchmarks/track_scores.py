"""Recall, precision and IDF1 of ground tracks against the truth. It shares no code with Argus."""

from collections import Counter

import numpy as np
from scipy.optimize import linear_sum_assignment


def scores(truth: np.ndarray, found: np.ndarray, fps: float, within: float = 1.0) -> tuple[float, float, float]:
    """Both are rows of t, id, x and y. Only the truth's frames count."""
    true_frames, found_frames = (np.round(rows[:, 0] * fps) for rows in (truth, found))
    matched, sightings, together = 0, 0, Counter()
    for frame in np.unique(true_frames):
        there, seen = truth[true_frames == frame], found[found_frames == frame]
        is_near = np.linalg.norm(there[:, None, 2:] - seen[:, 2:], axis=2) <= within
        matched += is_near[linear_sum_assignment(is_near, maximize=True)].sum()
        sightings += len(seen)
        together.update((there[a, 1], seen[b, 1]) for a, b in zip(*np.nonzero(is_near), strict=True))
    overlaps = np.array([[together[a, b] for b in np.unique(found[:, 1])] for a in np.unique(truth[:, 1])])
    same = overlaps[linear_sum_assignment(overlaps, maximize=True)].sum()
    return matched / len(truth), matched / max(sightings, 1), 2 * same / (len(truth) + sightings)
