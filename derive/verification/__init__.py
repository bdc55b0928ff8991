"""From a document to claims, and from each claim to a verdict."""
