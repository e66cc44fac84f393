"""The coverage rule, written once, and the fields in which a camera obeys it."""
