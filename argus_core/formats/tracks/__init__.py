"""Recordings of moving people."""
