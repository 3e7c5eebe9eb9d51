"""Saved files, to and from the parts of results."""
