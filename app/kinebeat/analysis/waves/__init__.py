"""Median beats, and the limits of their P, QRS and T waves."""
