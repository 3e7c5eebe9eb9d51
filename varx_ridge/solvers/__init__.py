"""Least squares, ridge and the lasso on bare arrays. May import `data`."""
