"""The lanes: signals and marks on one time axis."""
