"""Row weights: given, robust, and what each means. Imports no other topic."""
