"""Meshes, as triangles in their own frame and unit."""
