"""What every method needs of a signal: chunks, filters, beat windows, statistics and network runners."""
