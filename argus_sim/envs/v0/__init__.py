"""The version 0 environments, as they were released: level flight, judged by the flat rule."""
