"""Everything that touches Numba itself."""
