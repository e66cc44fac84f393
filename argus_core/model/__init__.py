"""Scenes, worlds, plans and poses: validated and immutable."""
