"""Believes no sensor on its own word. Each file checks one source against an independent one, and names the trouble.

`monitor` runs them between the sensors and the odometry, and the Client's `failsafes` turn their reasons into actions.
"""
