"""A module, or a few, for each format that is not a plain table. Private."""
