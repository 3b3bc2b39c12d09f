"""Flight paths and times, round no-fly zones and in wind."""
