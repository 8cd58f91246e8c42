"""A result with only what is declared safe, and nothing that speaks of a few buildings or households."""
