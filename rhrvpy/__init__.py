"""Heart rate variability analysis that gives the numbers of the R package RHRV 5.0.0.

Importing the package adds the ``.hrv`` accessor to pandas. The public interface is ``__all__`` here
and in ``rhrvpy.compat``, ``rhrvpy.compat.bridge`` and ``rhrvpy.validation``; the rest is private.
"""

import pkgutil as _pkgutil

# In a checkout, the local folder hides the installed one, which alone holds compat and validation.
__path__ = _pkgutil.extend_path(__path__, __name__)

from rhrvpy._errors import HRVError, HRVWarning
from rhrvpy._simulate import simulate
from rhrvpy._table import from_rr
from rhrvpy._version import __version__
from rhrvpy.accessor import HRVAccessor
from rhrvpy.cohort._compare import compare_groups
from rhrvpy.cohort._export import write_results
from rhrvpy.cohort._files import analyze_files
from rhrvpy.ecg._from_ecg import from_ecg
from rhrvpy.io._episodes import read_episodes
from rhrvpy.io._read import read

__all__ = [
    "HRVAccessor",
    "HRVError",
    "HRVWarning",
    "__version__",
    "analyze_files",
    "compare_groups",
    "from_ecg",
    "from_rr",
    "read",
    "read_episodes",
    "simulate",
    "write_results",
]
