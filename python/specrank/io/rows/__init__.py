"""From a table whose layout is known to matches, accounting for every row."""
