"""Nonlinear indices. Private."""
