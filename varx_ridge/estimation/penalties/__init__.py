"""Penalty shapes, and their strengths on a design. Imports no other topic."""
