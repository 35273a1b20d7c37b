"""From a table of cells to matches: which column is which, and what its cells mean."""
