"""The methods for one truck with drones, and the tables and kernels that they share."""
