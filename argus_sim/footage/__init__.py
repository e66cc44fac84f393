"""Pictures from a stored run: a clip of each person, their best shots, and labelled frames."""
