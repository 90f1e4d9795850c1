"""From parameters to motions to metrics."""
