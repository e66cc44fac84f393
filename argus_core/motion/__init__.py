"""Where targets truly are at any time. No planner may import this room."""
