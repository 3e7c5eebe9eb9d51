"""Covariances and the delta method. May import `draws`, not `sampling`."""
