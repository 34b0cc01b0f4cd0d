"""ISHNE Holter recordings and their beat files."""
