"""Thin commands. Each imports its heavy parts when it runs, so that `argus --help` is quick."""
