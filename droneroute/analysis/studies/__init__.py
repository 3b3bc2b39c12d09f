"""What-if studies: sweeps, comparisons and trade-offs over variants of a scenario."""
