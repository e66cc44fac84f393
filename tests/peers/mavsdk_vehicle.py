"""MAVSDK's own server as a vehicle without physics. It prints what it is asked to do, a line each."""

import sys
import time

from mavsdk import ComponentType, Configuration, Mavsdk
from mavsdk.plugins import telemetry_server as told
from mavsdk.plugins.action_server import ActionServer, AllowableFlightModes
from mavsdk.plugins.param_server import ParamServer

sdk = Mavsdk(Configuration.create_with_component_type(ComponentType.AUTOPILOT))
sdk.add_any_connection(sys.argv[1])
own = sdk.server_component()
actions, telemetry, parameters = ActionServer(own), told.TelemetryServer(own), ParamServer(own)
parameters.provide_param_int("COM_OBL_RC_ACT", 4)
parameters.provide_param_int("NAV_DLL_ACT", 3)
actions.set_armable(True, False)
actions.set_allow_takeoff(True)
actions.set_allowable_flight_modes(AllowableFlightModes(*[True] * 7))
heights = [0.0]


def say(words):
    print(f"asked: {words}", flush=True)


actions.subscribe_arm_disarm(lambda _, wish, *more: say(f"arm {wish.arm}"))
actions.subscribe_takeoff(lambda *_: (say("take off"), heights.append(1.0)))
actions.subscribe_flight_mode_change(lambda _, mode, *more: say(getattr(mode, "name", mode)))
while True:
    height, still = heights[-1], told.VelocityNed(0, 0, 0)
    telemetry.publish_sys_status(told.Battery(16, 0.9), *[True] * 5)
    telemetry.publish_attitude(told.EulerAngle(0, 0, 0, 0), told.AngularVelocityBody(0, 0, 0))
    telemetry.publish_position(told.Position(47.4, 8.5, 488 + height, height), still, told.Heading(0))
    telemetry.publish_position_velocity_ned(told.PositionVelocityNed(told.PositionNed(3, 4, -height), still))
    time.sleep(0.05)
