"""Where things are: projections, grids of cells, and distances on the earth."""
