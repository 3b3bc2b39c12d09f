"""Step 2: the state of each vehicle and its drones at the time of the event."""
