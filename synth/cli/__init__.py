"""The command line: `arguments` parses, `show` prints, and `main` joins them to the Python functions."""
