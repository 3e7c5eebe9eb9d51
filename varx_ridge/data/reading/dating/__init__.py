"""Finding a table's dates, and reading them."""
