"""The edits that a reviewer can make."""
