"""A PV array with its inverter."""
