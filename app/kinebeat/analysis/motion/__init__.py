"""Accelerometers, sync, artifact spectra, cancellation and activities."""
