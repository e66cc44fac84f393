"""Tours (paper §9.2): a few drones visit every viewpoint of a plan."""
