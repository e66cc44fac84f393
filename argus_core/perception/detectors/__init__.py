"""Trained detectors of people, and what they return."""
