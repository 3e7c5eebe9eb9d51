"""Series from files as they are published. May import the rest of `data`."""
