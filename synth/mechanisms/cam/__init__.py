"""The disc cam with an elastic follower."""
