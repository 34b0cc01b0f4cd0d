"""Fitting the network that finds the limits of the waves."""
