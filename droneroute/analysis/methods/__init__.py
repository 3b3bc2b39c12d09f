"""Trials of the methods against each other, and their statistics."""
