"""The v1 task: keep people in the real frame, with climb and the gimbal, alone or as a fleet."""
