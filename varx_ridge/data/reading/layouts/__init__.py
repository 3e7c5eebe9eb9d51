"""Tables that do not have one row for each date."""
