"""From tracker reports or pixels to estimates."""
