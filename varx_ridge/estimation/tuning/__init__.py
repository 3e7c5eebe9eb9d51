"""Criteria, validation and the search for lam. May import `penalties`."""
