"""Fitting the network that classes beats and finds atrial fibrillation."""
