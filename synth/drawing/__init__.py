"""Pictures of numbers that were worked out elsewhere."""

import logging

# Matplotlib reports its font cache and a read-only home at import; neither needs a user's attention.
logging.getLogger("matplotlib").setLevel(logging.ERROR)
