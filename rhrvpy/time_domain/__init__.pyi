from ._histogram import Histogram as Histogram
from ._indices import BIN_WIDTH as BIN_WIDTH
from ._indices import RHRV_INDICES as RHRV_INDICES
from ._indices import SEGMENT as SEGMENT
from ._indices import checked_bins as checked_bins
from ._indices import histogram as histogram
from ._indices import segments as segments
from ._indices import time_domain as time_domain
