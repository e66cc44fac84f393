"""Believes no sensor on its own word, and a model least of all.

Each check is a small test of one residual, and reports a `Finding`. `trust` is the one state machine over them, and
`tolerances` holds their figures. `flight` joins them for one flight, `monitor` stands between the sensors and the
odometry, and the Client's `failsafes` turn their reasons into actions.
"""
