"""Tests and plots that check the data or a fit. Imports no other topic."""
