"""Forecasts, scenarios and simulations. Imports no other topic."""
