"""The regression summary and its notes. Imports no other topic."""
