"""Re-plans the rest of a day after an event. `pipeline.replan` runs these steps:

1. `event_on_map` applies the event to the scenario and finds where each truck is.
2. `state` works out what each vehicle has done and still holds, and recalls its drones.
3. `remaining` builds the problem that is left.
4. `search` solves it, and `join` appends the new plan to what was already done.
"""
