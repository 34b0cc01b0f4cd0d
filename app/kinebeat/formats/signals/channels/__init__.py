"""What the signals that a reader found are: their kinds, names and units."""
