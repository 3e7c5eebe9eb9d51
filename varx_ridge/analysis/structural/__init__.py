"""Shocks, responses and decompositions, with bands. Imports no other topic."""
