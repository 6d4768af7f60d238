"""Spectra and band power. Private."""
