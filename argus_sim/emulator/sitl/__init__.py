"""The user's own build of PX4's or ArduCopter's simulator, in place of the emulated autopilot and the twin's flight."""
