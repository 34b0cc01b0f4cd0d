"""The Motion page: sync, impact, artifact spectra and QRS detection in motion."""
