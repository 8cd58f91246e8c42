"""Where fires break out, and which buildings they burn."""
