"""A Client on a machine of its own."""
