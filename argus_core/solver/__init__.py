"""The placement solver (paper §6): candidate points, angular sweep, selection, refinement."""
