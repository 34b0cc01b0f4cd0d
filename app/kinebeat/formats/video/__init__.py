"""Video, by timestamps."""
