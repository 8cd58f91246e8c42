"""Deaths, injuries and evacuees."""
