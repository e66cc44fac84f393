"""Plane geometry that knows nothing of cameras: segments, curves, a spatial index and routes."""
