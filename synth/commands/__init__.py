"""One Python function for each command. The command line only parses for them and prints."""
