"""Accessor methods that show a recording, or write it."""

from typing import TYPE_CHECKING, Any, Unpack

import pandas as pd

from rhrvpy import _checks
from rhrvpy._files import write_bytes
from rhrvpy._types import Convention, PathLike, Step
from rhrvpy.accessor._base import AccessorBase
from rhrvpy.accessor._spectral import SpectrumMethod
from rhrvpy.analysis import Analysis, Protocol, Workings
from rhrvpy.plot.canvas import Clock
from rhrvpy.spectral import BandsLike, SpectrumOptions

if TYPE_CHECKING:
    from rhrvpy.accessor._plot import Plots


class OutputMethods(AccessorBase):
    @property
    def plot(self) -> "Plots":
        """Figures, such as ``beats.hrv.plot.poincare()``; ``beats.hrv.plot()`` is the tachogram."""
        from rhrvpy.accessor._plot import Plots

        return Plots(self._data)

    def edit(self) -> pd.DataFrame:
        """Open a window in which to remove beats by hand, and return those that stay."""
        from rhrvpy.plot import edit

        source = self._source()
        kept = edit(Clock.of(source), source.beats.time, source.beats.rr, "RR interval (ms)")
        return source.table(source.beats, kept)

    def report(
        self,
        path: PathLike,
        *,
        title: str | None = None,
        clean: Step = False,
        detrend: Step = False,
        episodes: pd.DataFrame | None = None,
        method: SpectrumMethod = "pgram",
        bands: BandsLike = None,
        convention: Convention = "rhrv",
        **options: Unpack[SpectrumOptions],
    ) -> None:
        """Write one self-contained HTML page of results, figures and methods.

        Parameters
        ----------
        path : path
        title : str, optional
            By default the name of the page's file.
        clean, detrend : bool, str or dict
            Take that step first: True, its method, or its arguments. The page then shows which
            beats were removed, and says how in its methods.
        episodes : DataFrame, optional
            Shaded in the figures, and compared inside against outside.
        method, bands, convention, **options
            As for `frequency_domain`.
        """
        spectrum: dict[str, Any] = {"method": method, "bands": bands, **options}
        protocol = Protocol(
            convention=convention, clean=clean, detrend=detrend, frequency_domain=spectrum
        )
        Analysis(Workings.of(self._source(), protocol)).report(path, title=title, episodes=episodes)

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
        from rhrvpy.io import as_text

        content = as_text(self._source().beats).encode()
        write_bytes(path, content, overwrite=_checks.flag("overwrite", overwrite))
