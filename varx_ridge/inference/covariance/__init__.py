"""Covariances and the delta method. May import `draws` and `priors`, not `sampling`."""
