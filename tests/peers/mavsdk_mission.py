"""MAVSDK reads a QGroundControl plan, and has whatever is at an address fly it."""

import sys
import time

from mavsdk import ComponentType, Configuration, Mavsdk
from mavsdk.plugins.action import Action
from mavsdk.plugins.mission_raw import MissionRaw
from mavsdk.plugins.telemetry import Telemetry

sdk = Mavsdk(Configuration.create_with_component_type(ComponentType.GROUND_STATION))
sdk.add_any_connection(sys.argv[1])
system = sdk.first_autopilot(30)
missions, telemetry = MissionRaw(system), Telemetry(system)
plan = missions.import_qgroundcontrol_mission(sys.argv[2])
missions.upload_geofence(plan.geofence_items)
missions.upload_mission(plan.mission_items)
time.sleep(3)  # for its checks to take in the ground station and the plan
Action(system).arm()
missions.start_mission()
time.sleep(3)
while telemetry.armed():
    time.sleep(0.2)
