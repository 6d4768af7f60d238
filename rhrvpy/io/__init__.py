"""File formats, each read into the beat table. Private: use ``rhrvpy.read``."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
