"""Saved files. `saving` lies below the results, and `loading` above the models."""
