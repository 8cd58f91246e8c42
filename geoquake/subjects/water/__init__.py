"""Water pipes: their repairs, and who is left without water."""
