import pytest

from somabci.common.errors import UserError
from somabci.common.yaml_file import read_yaml

CLEAN = 'title: A lab\nsource:\n  runs: [1, 2]  # two\nexclude:\n  - subject: "007"\n'
MEANT = {"title": "A lab", "source": {"runs": ["1", "2"]}, "exclude": [{"subject": "007"}]}


def read(folder, text):
    (path := folder / "c.yaml").write_bytes(text.encode())
    return read_yaml(path)


@pytest.mark.parametrize(
    "text",
    [
        f"```yaml\n{CLEAN}```\n",
        f"```\n{CLEAN}```".replace("\n", "\r\n"),
        CLEAN.replace(" ", "\xa0").replace("A\xa0lab", "A lab"),
        CLEAN.replace("title:", "title\xa0:").replace("lab\n", "lab\u202f\n"),
        CLEAN.replace("source", "\u200bsource"),
        CLEAN.replace('"007"', "“007”"),
    ],
)
def test_pasted_text_reads_as_the_clean_file(tmp_path, text):
    assert read(tmp_path, text) == MEANT


def test_a_no_break_space_inside_a_name_is_kept(tmp_path):
    assert read(tmp_path, 'a: x\xa0y\nb: "x,\xa0y"\n') == {"a": "x\xa0y", "b": "x,\xa0y"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("  runs", "\truns"), "line 3: .*a tab"),
        ("```yaml\n" + CLEAN + 'path: "C:\\data"\n```', "line 7: .*backslash"),
        (CLEAN + "---\n" + CLEAN, "line 6: .*second document"),
        (CLEAN.replace("title: ", "title:"), "line 1: .*space after the colon"),
        (CLEAN.replace("title: ", "title："), "line 1: .*full-width colon"),
        (CLEAN.replace("title: ", "title = "), "line 1: .*in place of '='"),
        (CLEAN.replace('7"', "7"), "line 5: .*quotation mark is never closed"),
        (CLEAN.replace("2]", "2"), "line 3: .*bracket is never closed"),
        (CLEAN.replace("A lab", "A lab: ours"), "line 1: .*quotes around the value"),
        (CLEAN + "pattern: {subject}.edf\n", "line 6: .*quotes around the value"),
        (CLEAN.replace("two", "\x1b[0m"), r"line 3: .*U\+001B"),
        (CLEAN.replace("exclude", " exclude"), "line 4: .*Indent the keys"),
    ],
)
def test_a_mistake_gets_its_line_and_its_own_advice(tmp_path, text, message):
    with pytest.raises(UserError, match=message):
        read(tmp_path, text)
