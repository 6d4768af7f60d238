"""Artifacts, detrending and resampling. Private."""
