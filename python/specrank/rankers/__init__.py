"""The ranking methods, and everything that a fitted model can do."""
