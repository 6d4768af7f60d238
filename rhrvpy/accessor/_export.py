"""Writing beats to a file."""

from rhrvpy import _checks
from rhrvpy._files import write_bytes
from rhrvpy._types import PathLike
from rhrvpy.accessor._base import AccessorBase


class ExportMethods(AccessorBase):
    def to_text(self, path: PathLike, *, overwrite: bool = True) -> None:
        """Write the beats as text that ``rhrvpy.read`` and HRVAS load.

        Each line has the time at which an interval ends and its length, both in seconds, with no
        header. Reading the file gives the same intervals, dropouts and removed beats. If intervals
        were replaced or detrended, a third column has them as measured. Labels and the date are
        not written; ``DataFrame.to_csv`` keeps the labels.

        Parameters
        ----------
        path : str or path
            HRVAS looks for names that end in ``.ibi`` or ``.txt``.
        overwrite : bool
            Whether to replace a file that exists.
        """
        from rhrvpy.io.tables._export import as_text

        content = as_text(self._source().beats).encode()
        write_bytes(path, content, overwrite=_checks.flag("overwrite", overwrite))
