"""Comparing methods, and simulated leagues to compare them on."""
