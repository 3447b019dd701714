"""The evaluation log of `minimize(log=...)`: a store of evaluated points that outlives a run."""
