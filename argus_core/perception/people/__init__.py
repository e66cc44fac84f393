"""From a fixed camera's frames to people on the ground: background, silhouettes or boxes, and then tracks."""
