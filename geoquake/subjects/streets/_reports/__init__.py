"""Field reports, which take the place of the estimates for the roads and bridges that someone has seen."""
