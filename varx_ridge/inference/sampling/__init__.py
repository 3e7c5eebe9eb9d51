"""Posterior draws, bootstraps and their quantiles.

May import `draws` and `identification`, but not `covariance`.
"""
