"""Estimates with a confidence interval, and the p that follows them."""

import re
from collections.abc import Iterator, Sequence

from somabci.audit.extraction.finders.found import Claim, Found, Stretch, Unread, decimal, overlaps
from somabci.audit.extraction.finders.notation import RELATIONS, p_values_in

_NUMBER = r"[-–]?(?:[0-9]{1,9}(?:[.·][0-9]{1,9})?|\.[0-9]{1,9})(?![.·]?\d|,\d{3}\b)"
_UNIT = r"(?: ?(?:%|ms|s|[µμ]V|Hz|points))?"
_LEVEL = r"(?P<level>9[059]) ?% ?(?:CI|C\.I\.|[Cc]onfidence interval)(?: ?[(\[]CI[)\]])?"
_INTERVAL = re.compile(
    r"(?:\b(?:(?P<ratio>a?(?:OR|HR|RR|IRR)|(?:odds|hazard|risk) ratio|relative risk)"
    r"|(?P<difference>[Dd]ifference|S?MD|[bB])|[βdgrM]|d_?z|mean)\]?"
    rf"(?: ?[=¼:,] ?| (?:of |was )?)(?P<estimate>{_NUMBER}){_UNIT}"
    rf"(?:, SE = {_NUMBER})?[,;]? ?[(\[]?)?"
    rf"{_LEVEL}(?: ?[=¼:,]| of| from)? ?[(\[]? ?(?P<low>{_NUMBER}){_UNIT}"
    rf"(?: ?[,;] ?| to | ?[-–—] ?)(?P<high>{_NUMBER}){_UNIT}[)\]]{{0,2}}"
)


def intervals_in(text: str, taken: Sequence[Stretch]) -> Iterator[Found | Unread]:
    """`taken` has the tests' stretches, whose p belongs to their statistic."""
    for found in _INTERVAL.finditer(text):
        if not found["estimate"]:
            yield Unread(found.span(), "an interval with no named estimate just before it")
            continue
        estimate, *limits = (decimal(found[name]) for name in ("estimate", "low", "high"))
        says = f"Estimate with the {found['level']} % interval {limits[0]} to {limits[1]}"
        # After an effect size, authors often print the interval of the raw difference.
        doubt = "" if found["ratio"] else "the interval may belong to another quantity"
        claim: Claim = {"says": says, "printed": estimate, "interval": limits}
        yield Found("interval", found.span(), [claim], doubt)
        p = next(p_values_in(text[found.end() : found.end() + 40]), None)
        if not (p and p.start <= 3 and p.value and (found["ratio"] or found["difference"])):
            continue
        stretch = found.end() + p.start, found.end() + p.end
        if p.sign in RELATIONS and not overlaps(stretch, taken):
            check = {"estimate": estimate, "limits": limits, "level": found["level"]}
            claim = {
                "says": f"p of {estimate} with the interval {limits[0]} to {limits[1]}",
                "printed": RELATIONS[p.sign].removeprefix("=") + p.value,
                "interval_p": check | {"no_effect": "1" if found["ratio"] else "0"},
            }
            yield Found("interval", stretch, [claim], "the p may come from another method")
