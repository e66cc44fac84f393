"""The AR.Drone 2.0's side of its protocols."""
