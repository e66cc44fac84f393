"""A drift too slow to break any span's tolerance. It strains each by the same share, while its error grows."""

from argus_core.client.health.window import Sample, Window

STRAINED, EASED = 0.52, 0.35  # of the tolerance: from when, and until when, the drone keeps further from everything
OVERSTRAINED, ADRIFT = 0.85, 1.5  # of the tolerance, and [m] since the strain began: more than keeping clear can mend
MOST_DOUBT = 1.0  # [m]


class SlowDrift:
    def __init__(self) -> None:
        self._unstrained: Sample | None = None  # while they are strained, a sample from before
        self.doubt = 0.0  # [m]

    def is_too_much(self, window: Window, now: Sample) -> bool:
        """If so, it declares the disagreement."""
        is_strained = window.strain > (EASED if self._unstrained else STRAINED)
        self._unstrained = before = (self._unstrained or window.worst) if is_strained else None
        adrift = abs(now.difference - before.difference) if before else 0.0
        self.doubt = min(adrift, MOST_DOUBT)
        if not (before and window.agreed is None and window.strain > OVERSTRAINED and adrift > ADRIFT):
            return False
        window.disagree_since(before, adrift)
        return True
