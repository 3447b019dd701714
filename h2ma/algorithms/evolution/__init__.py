"""The baselines, and the variation and survival kernels that they share."""
