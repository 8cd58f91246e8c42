"""Routes around closed roads, and which roads to reopen first."""
