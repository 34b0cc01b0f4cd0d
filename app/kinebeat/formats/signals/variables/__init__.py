"""Recordings kept as named arrays, in MAT-files and in HDF5."""
