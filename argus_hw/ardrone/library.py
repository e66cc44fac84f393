"""The parts of pyardrone that can be relied on. Its `ARDrone` would transmit to a default address at once."""

import warnings

with warnings.catch_warnings():
    warnings.simplefilter("ignore")  # its docstrings hold invalid escapes
    from pyardrone import at
    from pyardrone.navdata.options import Demo
    from pyardrone.navdata.states import DroneState

__all__ = ["Demo", "DroneState", "at"]
