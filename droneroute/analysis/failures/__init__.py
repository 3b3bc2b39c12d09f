"""What the loss of a drone, a vehicle or a hub would do."""
