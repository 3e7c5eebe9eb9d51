"""Reading files, checking series, transforms and the lagged design."""
