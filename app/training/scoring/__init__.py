"""Scoring the fitted networks, within the whole product, on people left out of their fits."""
