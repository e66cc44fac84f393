"""The AR.Drone 2.0's protocols."""
