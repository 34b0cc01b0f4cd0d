"""Label files: one module or package per format."""
