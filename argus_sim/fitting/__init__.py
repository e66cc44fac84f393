"""Fits an airframe to flight logs, and measures how far the twin is from a flight."""
