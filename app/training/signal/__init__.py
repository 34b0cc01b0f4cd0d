"""Fitting the network that finds beats, trust and VT/VF."""
