"""Values as R turns them into text."""

from typing import Any

import numpy as np
import pandas as pd


def as_character(value: Any) -> str:
    """15 significant digits, in fixed or scientific notation, whichever is shorter."""
    if pd.isna(value):
        return "NA"
    if not isinstance(value, float):
        return str(value)
    rounded = float(f"{value:.15g}")
    scientific = np.format_float_scientific(rounded, trim="-", exp_digits=2)
    return min(np.format_float_positional(rounded, trim="-"), scientific, key=len)
