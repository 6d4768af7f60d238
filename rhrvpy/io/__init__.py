"""File formats, each read into the beat table. Private: use ``rhrvpy.read``."""
