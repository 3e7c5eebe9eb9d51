"""From a design and a penalty to an estimate. May import `solvers` and below."""
