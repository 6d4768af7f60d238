"""Finding beats in an ECG. Private."""
