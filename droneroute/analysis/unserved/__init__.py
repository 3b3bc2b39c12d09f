"""Why a shipment is left out of a plan."""
