"""Hypervolume, its increment and gradient, and distances to a true front."""
