"""The papers' own methods."""
