"""Pictures, pages and tables made from plans and runs."""
