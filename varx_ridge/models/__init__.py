"""Models and results: they validate, delegate and label."""
