"""Plans all drones' flights over a horizon, against where people are expected to be. Each time:

1. `forecast`: guess the crowd at each step of the horizon, and in the long run after it, from people's `courses`, the
   site's `flows`, and its `history` of comings and goings.
2. `proposals`: draw flights for each drone, such as one that keeps in front of someone whom nobody will cover.
3. `rollout`: fly each in the mind, with the tilt that it causes, into a path of camera poses.
4. `appraisal`: score the path by the coverage that it adds, less its travel and its crowding.
5. `search`: repeat 2 to 4 for all drones side by side, and adopt what still helps once the others have chosen.
6. `pursuit`: send those that add little after people beyond the horizon.
7. `strategy`: turn the flights into goals, and decide by their `usefulness` who takes off or lands.

While it is `calm` none of this is needed. `state` names what the steps pass on, `settings` and `flights` fill it in,
and `weights` holds the tuned numbers.
"""
