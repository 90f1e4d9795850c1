"""Planar and spherical five-bars, which have two inputs."""
