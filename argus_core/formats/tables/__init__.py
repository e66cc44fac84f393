"""Tables of text: their rows, and what their columns mean."""
