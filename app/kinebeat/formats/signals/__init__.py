"""Recordings: one module or package per format, and what their readers share."""
