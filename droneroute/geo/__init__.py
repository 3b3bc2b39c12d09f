"""Roads and flight paths; builds the Problem."""
