"""The varx-ridge command. May import every layer."""
