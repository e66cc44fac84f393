"""What runs for one drone, knowing only what that drone knows."""
