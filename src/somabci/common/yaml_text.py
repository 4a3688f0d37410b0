"""YAML as it is pasted from a chat or a web page, and what to do where it does not parse."""

import re

_SPACE = "[\xa0\u2000-\u200a\u202f\u3000]"
_QUOTED = r"""(?<![^\s\[{,])(?:"[^"\n]*+"|'[^'\n]*+')"""
# Only where YAML needs a plain space. Inside a name or a path, another space may be meant.
_MISPLACED_SPACES = re.compile(
    rf"({_QUOTED})|^(?:[ -]|{_SPACE})++|(?<=[:,\[{{ ]){_SPACE}++"
    rf"|(?<!{_SPACE}){_SPACE}++(?=[#:,\]}}]| *$)",
    re.MULTILINE,
)
_FENCE = re.compile(r"^(```|~~~)[\w ]*$", re.MULTILINE)
_ADVICE = {
    r"^[ -]*\t": "It is indented with a tab. Use spaces.",
    r'"[^"]*\\': "A backslash has a meaning inside double quotes. Use single quotes, or '/'.",
    r"^---": "A second document starts here. Keep one document per file.",
    r"^(<{7}|={7}|>{7})": "It is a mark of a merge conflict. Keep one of the two versions.",
    r"^[^:]*：": "It has a full-width colon. Type ':' and a space.",
    r"^ *[–—•] ": "An item of a list must start with a plain '-'.",
    r"^[ -]*[\w.-]+:[^\s/\\]": "Put a space after the colon.",
    r"^[ -]*[\w.-]+ *=": "Write 'key: value', with a colon in place of '='.",
    r"""^[^"'#]*("[^"]*|(?<!\w)'[^']*)$""": "A quotation mark is never closed. Close it.",
    r"\[[^\]]*$|\{[^}]*$": "A bracket is never closed. Close it, or put quotes around the text.",
    r"""^[^:]*: +([*&!%@`{]|[^"'\[{#]*: )""": "Put quotes around the value.",
}


def as_typed(text: str) -> str:
    """Without a code fence and invisible signs. Every line keeps its number."""
    text = re.sub("\r\n?", "\n", text).replace("\u200b", "").replace("\ufeff", "")
    text = _MISPLACED_SPACES.sub(lambda found: found[1] or re.sub(_SPACE, " ", found[0]), text)
    return _FENCE.sub("", text)


def advice(line: str) -> str | None:
    """What is wrong with a line at which parsing failed, if it is a usual mistake."""
    return next((fix for sign, fix in _ADVICE.items() if re.search(sign, line[:500])), None)
