"""MAVSDK arms, takes off, flies offboard and lands whatever is at an address. It prints what it saw, as JSON."""

import json
import sys
import time

from mavsdk import ComponentType, Configuration, Mavsdk
from mavsdk.plugins.action import Action
from mavsdk.plugins.offboard import Offboard, VelocityNedYaw
from mavsdk.plugins.telemetry import Telemetry


def wait(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


sdk = Mavsdk(Configuration.create_with_component_type(ComponentType.GROUND_STATION))
sdk.add_any_connection(sys.argv[1])
system = sdk.first_autopilot(30)
action, offboard, telemetry = Action(system), Offboard(system), Telemetry(system)
telemetry.set_rate_position(10)
telemetry.set_rate_position_velocity_ned(10)
telemetry.set_rate_landed_state(5)
action.set_takeoff_altitude(1.5)
action.arm()
action.takeoff()
wait(lambda: telemetry.position().relative_altitude_m > 1.3)
before = telemetry.position_velocity_ned().position
offboard.set_velocity_ned(VelocityNedYaw(1, 0, 0, 0))
offboard.start()
wait(lambda: telemetry.position_velocity_ned().position.north_m > before.north_m + 2)
seen = {"mode": telemetry.flight_mode().name, "north_speed": telemetry.position_velocity_ned().velocity.north_m_s}
action.land()
wait(lambda: not telemetry.in_air() and not telemetry.armed())
print(json.dumps(seen))
