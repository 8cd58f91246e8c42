"""What an earthquake does to a city, one subject to a folder. `_list` has them in order."""
