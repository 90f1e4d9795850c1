"""What is stored on disk, and how it is written safely and read back."""
