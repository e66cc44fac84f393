"""What a run comes to. Besides the log, only this sees true poses."""
