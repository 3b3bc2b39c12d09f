"""The state of a browser tab: its scenario, its plan and its background jobs."""
