"""What a planner edits."""
