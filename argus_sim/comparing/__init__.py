"""Holds the twin against a run: its replay, the error of its vehicle model, and the spread of its seeds."""
