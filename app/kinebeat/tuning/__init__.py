"""Scoring against labels and the search for better parameters."""
