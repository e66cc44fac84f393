"""Vehicles that keep PX4's or ArduCopter's documented rules. No autopilot's own code runs here."""
