"""H2MA and the evolutionary baselines."""
