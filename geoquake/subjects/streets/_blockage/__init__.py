"""The debris that buildings shed on a road, and whether it can still be passed."""
