"""RHRV's functions of nonlinear dynamics."""

__all__: list[str] = []
