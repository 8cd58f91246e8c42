"""Networks as arrays: noding, routes and reliability."""
