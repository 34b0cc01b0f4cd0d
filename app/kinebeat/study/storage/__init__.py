"""A study's files on disk."""
