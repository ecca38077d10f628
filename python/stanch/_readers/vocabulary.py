"""What tables call their totals, their primary inputs and their final demand."""

from __future__ import annotations

import re

from .._base.labels import fold

# Each is matched whole against a name that went through `plain`.
_PRICES = r"( at)?( (basic|current|producers?|market))?( prices?)?"
VALUE_ADDED = re.compile(rf"(total )?(gross )?(value ?added|va|gva|valu)( total| taxsub)?{_PRICES}")
OUTPUT = re.compile(rf"(total )?(gross |industry )?(outputs?|out|go|production)( total)?{_PRICES}|tot go")
GRAND_TOTAL = re.compile(r"(grand )?total( inputs?| outlays?| supply)?")
TOTAL = re.compile(
    r"(grand |sub ?)?(totals?|sums?)\b.*|.* totals?|tot|ii fob|intermediate (consumption|inputs|use)|check"
)
IMPORTS = re.compile(r"(total )?(imports?|imported (inputs|products))")
OTHER_INPUTS = re.compile(r"(net )?tax(es)?\b(?! advi).*|(\w+ )?taxsub|tls|txsp")
PRIMARY = re.compile(
    r".*\b(wages?|salar\w+|compensation|labou?r|employ\w+|surplus|profits?|capital|depreciation|incomes?|payments?|"
    r"subsid\w+|margins?|adjust\w+|purchases|imports?|primary|households?|government|discrepancy)\b.*"
)
DEMAND = re.compile(
    r".*\b(final|demand|consumption|households?|government|investments?|capital formation|inventor\w+|exports?|"
    r"stocks?|gdp|fd|cons|hfce|npish|ggfc|gfcf|invnt|inven|dpabr|p33|disc|exp|notes?|comments?)\b.*"
)
NO_NODES = (VALUE_ADDED, OUTPUT, TOTAL, IMPORTS, OTHER_INPUTS)


def plain(name: str) -> str:
    """In lower case, without what stands in brackets, and with a space for each run of punctuation."""
    unbracketed = re.sub(r"\(.*?\)|\[.*?\]", "", name.casefold())
    return words(unbracketed)


def words(name: str) -> str:
    """All its words in lower case, also those in brackets or run together as in `ExpectedLoss`."""
    apart = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return " ".join(re.findall(r"[^\W_]+", apart.casefold()))


def is_reserved(name: str) -> bool:
    """Whether a name that stands on both axes is a total or a primary input, and so no node."""
    if fold(name) == "production":  # an industry, in coarse tables
        return False
    words = plain(name)
    return any(kind.fullmatch(words) for kind in NO_NODES)
