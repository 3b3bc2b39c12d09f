"""Can a vehicle serve one customer, if it has nothing else to do? The evaluator decides."""
