"""Road maps: reading them, keeping them, and routing on them."""
