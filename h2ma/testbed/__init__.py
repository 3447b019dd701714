"""Our test problems with their true fronts, their landscapes and noise, and their registry."""
