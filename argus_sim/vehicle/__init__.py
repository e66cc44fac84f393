"""A simulated drone: its body, autopilot, gimbal, sensors and battery."""
