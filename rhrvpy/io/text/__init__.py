"""From text as people save it to a table. Private."""
