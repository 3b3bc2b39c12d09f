"""The search: its threads, its cooling schedule and the main loop."""
