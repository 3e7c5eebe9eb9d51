"""Posterior draws, bootstraps and their quantiles.

May import `draws`, `priors` and `shocks`, but not `covariance`.
"""
