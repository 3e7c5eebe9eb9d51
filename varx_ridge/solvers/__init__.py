"""Numerical solvers. They know arrays, and nothing of time series."""
