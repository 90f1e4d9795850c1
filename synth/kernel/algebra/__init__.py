"""Records equations and their derivatives, as terms to be compiled."""
