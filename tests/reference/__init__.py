"""Each method in dense NumPy, straight from its formulas. Nothing here imports specrank."""
