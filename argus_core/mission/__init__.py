"""The one mission loop, its two tiers and their link, and the log and score of a run."""
