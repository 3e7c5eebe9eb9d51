"""Saving and loading. docs/file_format.rst describes the format."""
