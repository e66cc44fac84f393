"""Scenes too large to hold at once, in tiles that any process can solve."""
