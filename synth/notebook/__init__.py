"""Results as a notebook shows them: pieces of HTML that need no network and do not disturb each other."""
