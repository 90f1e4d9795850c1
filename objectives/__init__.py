"""What makes a design good. These modules work on motions and numbers and know no mechanism."""

from objectives.motion import Metric, Motion, Signal

__all__ = ["Metric", "Motion", "Signal"]
