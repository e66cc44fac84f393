"""What both ends know about flying: the briefing, the limits, energy, and how good a view is."""
