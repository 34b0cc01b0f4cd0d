"""The simulated subject."""
