"""One small module per dialog."""
