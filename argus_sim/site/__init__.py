"""What is round the drones: the ground, obstacles and targets, and the tracker that watches them."""
