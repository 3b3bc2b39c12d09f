"""The problem and its plans as tables that kernels can read."""
