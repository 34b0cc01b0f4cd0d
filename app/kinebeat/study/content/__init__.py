"""What a study holds, and the edits that change it."""
