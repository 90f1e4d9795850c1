"""What is said to users in more than one place, and how it is put for a shell or for Python."""
