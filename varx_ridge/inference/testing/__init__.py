"""Test statistics. May import `covariance` and `draws`."""
