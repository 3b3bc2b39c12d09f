"""Editing, timing and scoring one route. The model's rules are implemented here."""
