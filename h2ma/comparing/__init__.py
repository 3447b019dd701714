"""What is behind `h2ma.compare`: its arguments, its runs and its result."""
