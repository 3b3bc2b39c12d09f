"""Step 3: the rest of the day as an ordinary problem, with a plan to start from."""
