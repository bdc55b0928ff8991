"""The public functions: one module a command, with the type of its result."""
