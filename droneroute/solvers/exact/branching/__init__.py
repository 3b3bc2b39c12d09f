"""Branch and bound over a driver's tasks, for any rules, inside a search over the fleet."""
