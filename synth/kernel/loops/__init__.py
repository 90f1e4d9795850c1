"""Finds and follows the motion of a spatial loop. Its closure comes as machine code, which takes many poses at once."""
