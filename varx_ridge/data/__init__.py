"""From users' data to a sample and its lagged design. Imports no other layer."""
