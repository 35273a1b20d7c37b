"""The model behind `hybrid` and `auto`, and the search for its form."""
