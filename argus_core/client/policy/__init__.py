"""The local policy: how a drone keeps its targets in view by itself."""
