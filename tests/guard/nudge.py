"""With ARGUS_NUDGE=N, every seed of a twin's noise, links, crowds and planners gives other numbers.

Another processor does much the same to a mission, so a test that fails then rests on luck.
"""

import os

if nudge := int(os.environ.get("ARGUS_NUDGE", 0)):
    import numpy as np

    _unnudged = np.random.default_rng
    np.random.default_rng = lambda seed=None: _unnudged([*seed, nudge] if isinstance(seed, list) else seed)
