"""The mathematics, on NumPy arrays cut into segments. Nothing here knows a data frame."""
