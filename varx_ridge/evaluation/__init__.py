"""Backtests, comparisons and rolling analyses. May import `models` and below."""
