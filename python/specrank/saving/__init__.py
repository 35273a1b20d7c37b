"""A Fit in a file, and back."""
