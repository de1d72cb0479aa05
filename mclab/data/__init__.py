"""Tables of measurements: the data sets that the lessons use, and a reader for your own."""

from mclab.data.shipped import load

__all__ = ["load"]
