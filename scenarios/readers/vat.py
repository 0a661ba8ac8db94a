"""Whether a file's prices include VAT."""

import re

from scenarios.readers.layouts.layout import Layout
from scenarios.readers.table import Table, spaced

_VAT = r"(vat|mwst|ust|(mehrwert|umsatz)steuer|mva|moms|btw|alv|tva|iva)(?![a-z])"
_IN = r"in[ck]\w*|with|mit|med|m(?=\W)|sis\w*|avec|con"
_OUT = (
    r"ex([ck]l?|clu\w+|klu\w+)?|eks\w*|(not|nicht|non) in[ck]\w*"
    r"|no(?: incluido| incluye)?|without|plus|ohne|zzgl|ut[ae]n|uden|hors|sin"
)
# A rate or a list may stand between, as in "incl. 25 % VAT" and "incl. fees and VAT".
_BETWEEN = r"\W*([\w ,]{1,40} (and|und|og|och|en|&) )?(\d[\d.,]* ?%\W*)?"
_SIGNS = (
    (
        rf"\b({_OUT}){_BETWEEN}{_VAT}|\b{_VAT}\W*(excl\.?(?!\W*\w)|excluded|no[nt]? in[ck]|0 ?%)",
        False,
    ),
    (rf"\b({_IN}){_BETWEEN}{_VAT}|\b{_VAT}\W*in[ck]l|\balv\W*[1-9]", True),
    (rf"\b({_OUT})\W*tax(es)?\b", False),
    (rf"\b({_IN})\W*tax(es)?\b", True),
    (r"netto|\bnet\b", False),
    (r"brutto|\b(gross|ttc)\b", True),
)
"""What says that VAT is included or not, the surest first."""


def includes_vat(table: Table, index: int, layout: Layout) -> bool:
    """By the layout, or else the column's header, or else the text around the table."""
    header = table.header[index]
    if layout.includes_vat:
        return bool(re.search(layout.includes_vat, header, re.IGNORECASE))
    for text in (header, table.remarks):
        words = spaced(re.sub("(?i)mwst", "mwst", text)).replace("_", " ")
        for pattern, included in _SIGNS:
            if re.search(pattern, words, re.IGNORECASE):
                return included
    return False
