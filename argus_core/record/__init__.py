"""The log, its replay, and the score. It is the only room that sees the truth."""
