"""Training and comparing local policies. Only `ppo` and `export` need the `learn` extra."""
