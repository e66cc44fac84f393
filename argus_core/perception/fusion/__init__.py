"""From many cameras' sightings, which carry no ids, to tracks of people and a map of the unseen."""
