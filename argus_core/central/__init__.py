"""Central (paper §7), on the ground: awareness, strategy, dispatch."""
