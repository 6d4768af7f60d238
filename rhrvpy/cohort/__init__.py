"""Many recordings: batches, group statistics and export. Private."""
