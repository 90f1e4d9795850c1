"""What is worked out about one design or one family of designs. Nothing here draws or writes."""
