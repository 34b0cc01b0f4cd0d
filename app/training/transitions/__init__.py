"""The weights that join the cues of a transition."""
