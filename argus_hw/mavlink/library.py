"""pymavlink's MAVLink 2 dialect. Its `mavutil` would default to version 1, which has no signing and no gimbal v2."""

from typing import Any

from argus_core.model.extras import import_extra

mav: Any = import_extra("pymavlink.dialects.v20.common", "mavlink", "a MAVLink drone")
Message = Any
