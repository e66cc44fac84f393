"""Real AR.Drones and the lab round them."""
