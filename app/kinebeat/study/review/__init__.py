"""The review queues, and findings in words."""
