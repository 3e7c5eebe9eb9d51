"""From a file to a dated frame: cells, then numbers and dates, then the table."""
