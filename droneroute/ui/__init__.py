"""The dashboard's forms, map editing and state."""
