"""What the window holds and works on: the study, the cursor, the signals and the jobs."""
