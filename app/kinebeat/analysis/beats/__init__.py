"""Finding the beats."""
