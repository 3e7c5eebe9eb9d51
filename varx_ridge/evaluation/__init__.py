"""Backtests, forecast comparisons and rolling analyses."""
