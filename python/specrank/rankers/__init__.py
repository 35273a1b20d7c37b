"""The public classes, one file a method."""
