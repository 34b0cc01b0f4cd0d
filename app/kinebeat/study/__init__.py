"""One recording under review: labels, edits and undo, the HDF5 file and the journal."""
