"""Statistical decisions: a test's outcomes, the rules that act on them, and the worth of testing."""
