"""The shaking and liquefaction that `geoquake.hazard` works out, as layers and totals."""
