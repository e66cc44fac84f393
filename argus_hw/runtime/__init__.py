"""What a real clock needs: threads, the checklist, the operator's keys, and a sure landing."""
