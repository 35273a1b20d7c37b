"""Matches in time order, and scores that move through time."""
