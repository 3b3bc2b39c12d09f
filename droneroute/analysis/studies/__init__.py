"""What-if studies: variants of a scenario, solved so that more never looks worse."""
