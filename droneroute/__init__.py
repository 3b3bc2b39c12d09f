"""Truck-and-drone route planning."""
