"""Kinebeat: ambulatory ECG, movement and video on one clock."""
