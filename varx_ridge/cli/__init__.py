"""The varx-ridge command."""
