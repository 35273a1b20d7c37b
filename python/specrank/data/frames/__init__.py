"""Tables of cells, and what their columns hold. Only this part of `data` loads Polars."""
