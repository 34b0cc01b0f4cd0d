"""Delimited text: recordings and label files, however they were saved."""
