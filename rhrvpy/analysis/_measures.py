"""The indices of a series of intervals under a protocol, with the curves behind them."""

import math
import operator
from collections.abc import Callable
from functools import partial, wraps
from typing import TYPE_CHECKING, Any, TypeVar, cast

from rhrvpy import _checks, nonlinear, spectral
from rhrvpy._beats import Intervals
from rhrvpy._errors import TooShortError, collect_warnings, warn
from rhrvpy.analysis._catalogue import POWER, index_called
from rhrvpy.analysis._checking import methods_in
from rhrvpy.analysis._protocol import Protocol, filled
from rhrvpy.time_domain import TimeDomain, time_domain

if TYPE_CHECKING:
    from rhrvpy.nonlinear import Nonlinear

Method = TypeVar("Method", bound=Callable[..., Any])
Run = Callable[[Callable[[], Any]], Any]
OF_THE_BEATS = ("coverage", "valid")
"""The indices of the frequency domain that are the same for every spectrum."""


class Plan:
    """A protocol's steps as their functions take them, worked out once for any number of parts."""

    def __init__(self, protocol: Protocol, *, segments: bool = True) -> None:
        self.protocol = protocol
        self.time = dict(protocol.time_domain)
        self.across_holes = self.time.pop("across_holes", False)
        if "segment" in self.time:
            self.time["segment"] = _checks.seconds("segment", self.time["segment"])
        elif not segments:
            self.time["segment"] = None
        stated = dict(protocol.frequency_domain)
        with collect_warnings() as self.warnings:  # a plan for headings should be silent
            self.bands = spectral.resolve_bands(stated.pop("bands", None), protocol.convention)
        self.spectra = {
            method: {
                k: v for k, v in stated.items() if k in filled(protocol, "frequency_domain", method)
            }
            for method in methods_in("frequency_domain", stated)
        }

    def name_of(self, index: str, method: str | None = None) -> str:
        """An index's name in the results; of the first spectrum, unless a `method` is given."""
        entry = index_called(index)
        several = len(self.spectra) > 1 and entry and entry.section == "Frequency domain"
        plain = not several or index in OF_THE_BEATS
        return index if plain else f"{index}_{method or next(iter(self.spectra))}"

    def power_unit(self, method: str | None = None) -> str:
        calibrated = spectral.is_calibrated(
            method or next(iter(self.spectra)), self.protocol.convention
        )
        return "ms²" if calibrated else "RHRV scale"

    def unit_of(self, name: str) -> str:
        unit = entry.unit if (entry := index_called(name)) else ""
        return self.power_unit(name.partition("_")[2] or None) if unit == POWER else unit

    def labelled(self, name: str) -> str:
        return f"{name} ({unit})" if (unit := self.unit_of(name)) else name

    def convention_note(self) -> str:
        convention = self.protocol.convention
        named = {"rhrv": "RHRV 5.0.0's numbers", "standard": "the 1996 Task Force's definitions"}
        units = {
            method: self.power_unit(method).replace("RHRV scale", "RHRV's own scaling")
            for method in self.spectra
        }
        power = "; ".join(
            f"by {', '.join(m for m in units if units[m] == unit)}, in {unit}"
            for unit in dict.fromkeys(units.values())
        )
        return f"Convention: {convention}, {named[convention]}. Power {power}."


def _once(method: Method) -> Method:
    """functools.cached_property would make threads wait for each other in Python 3.11."""

    @wraps(method)
    def remembered(self: "Measures") -> Any:
        if (name := method.__name__) not in self._done:
            self._done[name] = method(self)
        return self._done[name]

    return cast(Method, remembered)


class Measures:
    """Each analysis is made when it is first asked for, and gives its warnings then.

    `for_spectra` are the intervals for the frequency domain, if those differ. `run` is handed the
    nonlinear indices to compute, as their kernels take long to load.
    """

    def __init__(
        self,
        intervals: Intervals,
        plan: Plan,
        for_spectra: Intervals | None = None,
        run: Run = operator.call,
    ) -> None:
        self.intervals, self.plan, self.for_spectra = intervals, plan, for_spectra or intervals
        self._run = run
        self._done: dict[str, Any] = {}

    def __getstate__(self) -> dict[str, Any]:
        """Power over time holds a function, which cannot be pickled."""
        return vars(self) | {"_done": {k: v for k, v in self._done.items() if k != "over_time"}}

    @_once
    def time_domain(self) -> TimeDomain:
        paired = self.intervals.closed_up() if self.plan.across_holes else self.intervals
        return time_domain(paired, **self.plan.time)

    @_once
    def spectra(self) -> dict[str, spectral.FrequencyDomain]:
        return {
            method: spectral.frequency_domain(self.for_spectra, method, self.plan.bands, options)
            for method, options in self.plan.spectra.items()
        }

    def frequency_indices(self) -> dict[str, float]:
        first, *others = self.spectra().values()
        if not others:
            return first.indices
        return {
            f"{name}_{method}": value
            for method, found in self.spectra().items()
            for name, value in found.indices.items()
            if name not in OF_THE_BEATS
        } | {name: first.indices[name] for name in OF_THE_BEATS}

    @_once
    def nonlinear(self) -> "Nonlinear":
        options = self.plan.protocol.nonlinear or {}
        found: Nonlinear = self._run(
            partial(nonlinear.nonlinear_indices, self.intervals, **options)
        )
        return found

    def over_time_options(self) -> dict[str, Any]:
        """The protocol's; or else, for a picture, Fourier windows that fit the recording."""
        if (stated := self.plan.protocol.time_frequency) is not None:
            return dict(stated)
        time = self.for_spectra.time
        seconds = time[-1] - self.for_spectra.start if time.size else 0
        window = 300 if seconds >= 1200 else 120 if seconds >= 480 else 60
        return {"window": window, "step": window / 10}

    @_once
    def over_time(self) -> "tuple[spectral.TimeFrequency | None, dict[str, float]]":
        """Power over time, or None if there is too little data; and the indices that sum it up."""
        options = self.over_time_options()
        (method,), found = methods_in("time_frequency", options), None
        options.pop("method", None)
        try:
            found = spectral.time_frequency(self.for_spectra, method, self.plan.bands, options)
            return found, spectral.ratio_indices(found)
        except TooShortError as error:
            warn(f"MeanLFHF and rLFHF are NaN: {error}")
            return found, dict.fromkeys(("MeanLFHF", "rLFHF"), math.nan)

    @_once
    def tma(self) -> dict[str, float]:
        return nonlinear.tma_indices(self.intervals, **self.plan.protocol.tma or {})

    def beyond_time_domain(self) -> dict[str, float]:
        protocol, indices = self.plan.protocol, self.frequency_indices()
        if protocol.nonlinear is not None:
            indices = indices | self.nonlinear().indices
        if protocol.time_frequency is not None:
            indices = indices | self.over_time()[1]
        return indices if protocol.tma is None else indices | self.tma()

    def indices(self) -> dict[str, float]:
        """Those that the protocol asks for."""
        return self.time_domain().indices | self.beyond_time_domain()
