"""Fibrillation, patterns of beats, and the activity index."""
