"""Roads as links between numbered nodes, each with a width."""
