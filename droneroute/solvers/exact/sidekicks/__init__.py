"""The MILP for one parcel a flight, recovered at a later stop."""
