"""Users' files in, other tools' files out."""
