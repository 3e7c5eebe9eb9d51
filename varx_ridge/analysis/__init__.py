"""Results that print or plot themselves."""
