"""From a file's columns to geoquake's: their names, values and units, and what is plausible."""
