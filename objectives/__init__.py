"""What makes a design good. These modules work on motions and numbers and know no mechanism."""

import pkgutil

from objectives.motion import Metric, Motion, Signal

__all__ = ["Metric", "Motion", "Signal"]

# Python prefers this package to a user's folder of the same name that has no __init__.py. Keep its modules in reach.
__path__ = pkgutil.extend_path(__path__, __name__)
