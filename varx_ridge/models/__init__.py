"""Models, which validate, delegate and label. May import `analysis` and below."""
