"""Covariances, draws and bootstraps."""
