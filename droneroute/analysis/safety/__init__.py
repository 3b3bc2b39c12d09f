"""Replays of a plan on other days, and re-solving with more margin."""
