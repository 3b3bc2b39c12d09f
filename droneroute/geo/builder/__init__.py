"""Builds a Problem from a Scenario."""
