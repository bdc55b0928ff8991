"""Short declarations on the engine."""
