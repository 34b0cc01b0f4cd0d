"""The widgets, plots and colours that the pages are built from."""
