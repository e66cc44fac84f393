"""The worlds that ship with Argus, runnable by name."""
