"""The planner's tuned numbers. Worth is counted in target-seconds: one target covered for one second."""

PERIOD = 0.3  # [s] between plans

# The forecast of those who are here
STEPS = 8  # moments judged within the horizon
STEP_GROWTH = (
    1.3  # the power by which they spread out. A first step shorter than a drone's lag leaves its aim to chance
)
PATIENCE = 4.0  # [s] over which the future's worth falls by e, since there will be new plans before it comes
BLUR_NOW = 0.18  # [m] doubt in a place: the tracker's error, and the drone's own
BLUR_STANDING, BLUR_WALKING = 0.04, 0.14  # [m/s] its growth, and more for someone at full pace
FACING_BLUR_NOW = 0.07  # [rad]
FACING_BLUR_STILL, FACING_BLUR_WALKING, FACING_BLUR_DAWDLING = 0.03, 0.06, 0.16  # [rad/s] its growth
FACING_TRUST = 0.9  # of a walker's course, taken from the facing, which is fresher and steadier than the velocity
STEADINESS = 0.5  # of a walker's speed, kept from the plan before, against the tracker's noise
SPEED_SHOWS = 0.7  # [s] until a newcomer's own speed can be told
COMPANY_DISTANCE, COMPANY_SPEED = 1.2, 0.4  # [m, m/s] between two people who walk together
COMPANY_BOND = 2.0  # what a close companion's velocity counts for, beside one's own
LIKE_PLACE, LIKE_VELOCITY = 1.2, 0.45  # [m, m/s] between someone and a precedent for them
STRAIGHT_PRIOR = 6.0  # precedents that walking straight on counts for
STAYING_PRIOR = 0.15  # and that staying does

# The forecast of those to come
NEWCOMER_SHARE = 0.5  # of their worth, since a plan can still be changed for them once they are here
TURNING_TO = 0.7  # of their worth, which a drone gets from being well placed, wherever it looks
LONG_RUN_SECONDS = 0.35  # what the place where a flight ends counts for; more keeps drones from following anyone
PAST_BLUR, PAST_FACING_BLUR = 0.8, 0.25  # [m, rad] how unlike a person seen before the next will be
EXPERIENCE = 60.0  # [s] over which real arrivals replace the guess that people come in where others went out

# The appraisal
TRAVEL_COST = 0.015  # [target-seconds a metre] so that noise alone moves no drone
OVERLAPPING = 0.7  # of a view's worth, that a second view earns in the last step before the first is lost
LOYALTY = 0.015  # [target-seconds] that a new flight must gain over the one being flown
PERSON_ROOM, DRONE_ROOM = 0.3, 0.7  # [m] beyond the safety layer's own distances, where it begins to brake
# [target-seconds for each metre and second] of flying inside
DRONE_CROWDING = 0.7  # another drone's room, where both must swerve
PERSON_CROWDING = 0.8  # a person's, where the safety layer takes over and the view is lost
LOW_CROWDING = 1.0  # or the room that a drone below head height keeps from trodden ground

# The search. Twice as much of it wins about half a percent.
ROUNDS = 3  # in each, every drone answers the others' latest flights
TRIES = 48  # flights for each drone in a round, at `planning.effort` 1
LARGE_FLEET = 10  # drones, beyond which each gets fewer tries, so that a plan is still ready in time
LEAST_TILT = 0.025  # [rad] the gentlest manoeuvre that is tried

ZOOMING_FROM = 0.8  # of a camera's range: it zooms in so as to keep its aim within that

# Searching for those whom no camera has seen
FIND_SECONDS = 4.0  # [target-seconds] that finding someone sooner is worth
# [target-seconds] that the whole map is worth at least, or the cost of travel would keep an idle drone where it is:
NOBODY_KNOWN, DRONES_TO_SPARE = 60.0, 6.0
SEARCH_STEPS = (1, 0.5), (4, 0.25), (STEPS, 0.5)  # at which the map is looked at, each with its share of that
SEARCH_ROWS = 120  # about this many places stand for the map
DOUBT_WORTH = 0.3  # [target-seconds] of a look at someone who is known, for each metre by which their place is unsure

# The pursuit
TAKEN = 0.3  # the chance, at some step, from which someone is left to the search
CHASING_PACE = 0.9  # of a drone's greatest speed
PURSUIT_SECONDS = 1.0  # what catching up with someone at once is worth, against what the search found
PURSUIT_PATIENCE = 30.0  # [s] over which that falls by e
ESCORTING = 0.04  # of that, for a walker who shares a view, and may part from the others sooner than a spare could come
LEAST_STAYING = 0.2  # the chance that they are still there by then

# Taking off and landing
LAUNCH_GAIN, IDLE_GAIN = 0.1, 0.05  # [target-seconds] that a drone must add to take off, and to stay up
MENDING = 2.0  # times the chance of a view, for what later plans will make of it
RELIED_ON_FOR = 1.0  # [s] after a drone was last useful. One that may stay down, or land, must leave nobody out
IDLE_SECONDS = 20.0  # with nothing to do, before it lands
CALM_SECONDS = 4.0  # without motion, before the solver's fewest cameras take over
