"""Reads flights from the logs of PX4, ArduPilot, ground stations and Argus."""
