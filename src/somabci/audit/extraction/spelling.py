"""One spelling for the signs that typesetters write in many ways."""

import html
import re
import unicodedata

LOST = "\ufffd"  # a sign that the file draws but does not name

# Adobe's Symbol font has these at ASCII's places, and files keep them at U+F000 and above.
_SYMBOL_FONT = {0xF000 + code: chr(code) for code in range(0x20, 0x3F)} | {
    0xF000 + code: sign
    for code, sign in zip(b"abcehmr\xa3\xb1\xb3\xb4[]", "αβχεημρ≤±≥×[]", strict=True)
}
_SIGNS = _SYMBOL_FONT | {
    **dict.fromkeys(map(ord, "−‐‑‒"), "-"),
    **dict.fromkeys(map(ord, "⩽≦"), "≤"),
    **dict.fromkeys(map(ord, "⩾≧"), "≥"),
    **dict.fromkeys(map(ord, "˂‹"), "<"),
    **dict.fromkeys(map(ord, "˃›"), ">"),
    **dict.fromkeys(map(ord, "∗⁎"), "*"),
}
_RAISED = re.compile("[⁰¹²³⁴-⁹⁻]+")
_LOWERED = re.compile("[₀-₉][₀-₉,]*(?<!,)")
_UNUSUAL = re.compile(r"[^ -~¼]+")  # some fonts name their = as ¼, so that one is kept
_TEX_SIGNS = {
    **{"chi": "χ", "eta": "η", "rho": "ρ", "alpha": "α", "beta": "β", "epsilon": "ε"},
    **{"varepsilon": "ε", "pm": "±", "times": "×", "cdot": "×", "approx": "≈", "ll": "<"},
    **{"le": "≤", "leq": "≤", "leqslant": "≤", "ge": "≥", "geq": "≥", "geqslant": "≥"},
    **{"lt": "<", "gt": ">"},
}
_FORMULA = re.compile(r"\$\$?([^$]{1,300})\$\$?|\\\((.{1,300}?)\\\)")


def respelled(text: str) -> str:
    """Line breaks and tabs become spaces; runs of spaces stay."""
    text = re.sub(r"[\t\n\r]", " ", text).translate(_SIGNS)
    text = _LOWERED.sub(r"_\g<0>", _RAISED.sub(r"^\g<0>", text))
    text = _UNUSUAL.sub(lambda found: _plain_signs(found[0]), text)
    text = re.sub(r"\(cid:\d{1,5}\)", LOST, text).replace("1⁄4", "¼")
    return re.sub(r"\+/?-(?= ?\d)", "±", text).replace("<=", "≤").replace(">=", "≥")


def _plain_signs(text: str) -> str:
    kinds = {"Cf": "", "Zl": " ", "Zp": " ", "Cc": LOST, "Co": LOST, "Cs": LOST, "Cn": LOST}
    plain = unicodedata.normalize("NFKC", text).translate(_SIGNS)
    return "".join(kinds.get(unicodedata.category(sign), sign) for sign in plain)


def tidy(text: str) -> str:
    return " ".join(respelled(without_formulas(text)).split())


def without_formulas(text: str) -> str:
    """`$\\chi^{2}_{(1)}$` → `χ^2_(1)`."""
    return _FORMULA.sub(lambda found: from_tex(found[1] or found[2]), text)


def from_tex(formula: str) -> str:
    formula = re.sub(r"\\([a-zA-Z]+)", lambda found: _TEX_SIGNS.get(found[1], ""), formula)
    return re.sub(r"[{}$]|\\(?=%)", "", re.sub(r"\\[,;:! ]|~", " ", formula))


def without_markdown(line: str) -> str:
    """Converters leave emphasis and a few tags in the text that they make from a PDF."""
    line = re.sub(r"</?(?:i|b|em|strong|u)>|</su[bp]>", "", line)
    line = line.replace("<sup>", "^").replace("<sub>", "_").replace("<br>", " ")
    line = re.sub(r"(?<![\w*])(\*{1,3}|_)(?=[^\s*_])([^*_]{1,80})(?<=\S)\1(?!\*)", r"\2", line)
    line = re.sub(r"&#?\w{2,8};", lambda found: html.unescape(found[0]), line)
    return re.sub(r"\\(?=[<>*_\[\]])", "", without_formulas(line))
