"""Coverage in 3D by height slices (paper §9.1). Selection is the 2D solver's own."""
