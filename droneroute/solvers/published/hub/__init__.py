"""The methods for vehicles that park at hubs, and the tables and kernels that they share."""
