"""Choosing the settings that were left open."""
