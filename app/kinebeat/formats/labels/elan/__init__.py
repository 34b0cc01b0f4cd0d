"""ELAN annotation documents (EAF 3.0)."""
