"""The planner's tuned numbers. Worth is counted in target-seconds: one target covered for one second."""

# The forecast
STEPS = 8  # moments judged within the horizon
STEP_GROWTH = 1.3  # the power by which they spread out: the first is half a second off, since only that is flown
PATIENCE = 3.5  # [s] over which the future's worth falls by e, since there will be new plans before it comes
LONG_RUN_SECONDS = 0.4  # what the place where a flight ends counts for; more keeps drones from following anyone
BLUR_NOW = 0.16  # [m] doubt in a place: the tracker's error, and the drone's own
BLUR_STANDING, BLUR_WALKING = 0.04, 0.17  # [m/s] its growth, and more for someone at full pace
FACING_BLUR_NOW = 0.07  # [rad]
FACING_BLUR_STILL, FACING_BLUR_MOVING = 0.03, 0.06  # [rad/s] its growth
FACING_TRUST = 0.8  # of a walker's course, taken from the facing, which is fresher and steadier than the velocity
STEADINESS = 0.5  # of a walker's speed, kept from the plan before, against the tracker's noise
SPEED_SHOWS = 0.7  # [s] until a newcomer's own speed can be told
EDGE, EDGE_WIDTH = 0.8, 1.2  # [m] off the trodden ground at which someone begins to be leaving, and has nearly left
PAST_BLUR, PAST_FACING_BLUR = 0.7, 0.25  # [m, rad] how unlike a person seen before the next will be
EXPERIENCE = 60.0  # [s] over which real arrivals replace the guess that people come in where others went out

# The appraisal
TRAVEL_COST = 0.004  # [target-seconds a metre] so that noise alone moves no drone
LOYALTY = 0.02  # [target-seconds] that a new flight must gain over the one being flown
PERSON_ROOM, DRONE_ROOM = 0.3, 0.7  # [m] beyond the safety layer's own distances, where it begins to brake
# [target-seconds for each metre and second] of flying inside
DRONE_CROWDING = 0.5  # another drone's room, where both must swerve
PERSON_CROWDING = 0.7  # a person's, where the safety layer takes over and the view is lost
LOW_CROWDING = 1.0  # or the room that a drone below head height keeps from trodden ground

# The search. More of it finds the forecast's errors sooner than better flights.
ROUNDS = 3  # in each, every drone answers the others' latest flights
TRIES = 50  # flights for each drone in a round, at `planning.effort` 1
LEAST_TILT = 0.025  # [rad] the gentlest manoeuvre that is tried
STABILISED_PERIOD = 0.3  # [s] between plans where a gimbal can act on one at once, and no tilt spoils the picture

# Taking off and landing
LAUNCH_GAIN, IDLE_GAIN = 0.1, 0.05  # [target-seconds] that a drone must add to take off, and to stay up
IDLE_SECONDS = 20.0  # without that, before it lands
CALM_SECONDS = 4.0  # without motion, before the solver's fewest cameras take over
