"""XDF, as Lab Streaming Layer records it."""
