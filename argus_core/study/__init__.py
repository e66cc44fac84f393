"""Starting a study from users' own files, and running it at scale."""
