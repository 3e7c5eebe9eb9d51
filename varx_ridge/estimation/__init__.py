"""From a design and a penalty to an estimate."""
