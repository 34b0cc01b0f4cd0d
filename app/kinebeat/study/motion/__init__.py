"""The tools of the Motion page, without a display."""
