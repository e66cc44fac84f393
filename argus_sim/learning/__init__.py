"""Training and comparing policies. Comparing needs no extra; the rest needs `learn`."""
