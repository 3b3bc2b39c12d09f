"""The smallest changes to a scenario that get an unserved shipment delivered."""
