"""RHRV's plots, drawn by rhrvpy.plot. Private."""
