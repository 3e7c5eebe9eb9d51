"""What each estimator says of its own error. `base` is all that analysis knows."""
