"""Files and values as users bring them, turned into checked numbers or a `DesignError`."""
