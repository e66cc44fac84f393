"""PX4 and ArduPilot vehicles, over MAVLink 2."""
