"""A Client (paper §7), on one drone. It knows only what that drone does, and what arrives over the link."""
