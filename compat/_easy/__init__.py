"""RHRVEasy: the indices of whole groups of recordings, and tests of their differences."""
