"""The rhythm that the beats and their labels add up to."""
