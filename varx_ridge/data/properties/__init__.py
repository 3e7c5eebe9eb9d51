"""What a series is like, judged from its values: unit roots, logs, steps and spans."""
