"""Gymnasium and PettingZoo environments for the on-board policy."""
