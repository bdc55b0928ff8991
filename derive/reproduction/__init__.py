"""`reproduce`: each printed item beside its computed value, and the report of them all."""
