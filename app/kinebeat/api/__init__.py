"""What stands behind the public names, and so behind the commands."""
