"""The uncertainty of an estimate, as arrays. May import `estimation` and below."""
