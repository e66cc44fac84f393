"""Plans all drones' flights over a horizon, against where people are expected to be. Each time:

1. `forecast`: guess the crowd at each step of the horizon, and in the long run after it.
2. `proposals`: draw flights for each drone, such as one to the front of someone whom nobody will cover.
3. `rollout`: fly each in the mind, with the tilt that it causes, into a path of camera poses.
4. `appraisal`: score the path by the coverage that it adds, less its travel and its crowding.
5. `search`: repeat 2 to 4 for all drones side by side, and adopt what still helps once the others have chosen.
6. `strategy`: turn the flights into goals, and decide who takes off or lands.

`state` names what these pass to one another, and `weights` holds every number that was tuned.
"""
