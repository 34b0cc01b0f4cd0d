"""N, AES, VES and paced beats, and their templates."""
