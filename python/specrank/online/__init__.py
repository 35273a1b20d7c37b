"""Rating one result after another, with no look back."""
