"""Matches, player tables and their encoding as numbers."""
