"""H2MA: regions, exploration, exploitation and the main loop."""
