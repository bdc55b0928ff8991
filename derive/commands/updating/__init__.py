"""`update`, in parts: its inputs, each section of its report, and the result."""
