"""What makes `resources/models`. It is no part of the wheel."""
