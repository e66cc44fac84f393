"""The lab's top tier: the overhead camera and motion capture."""
