"""How far each lead can be trusted, and why."""
