import pytest

from somabci.common.errors import UserError
from tests.support import tiny_cohort


def cohort(classes):
    content = tiny_cohort(["a"], events={name: name for name in classes})
    content["source"]["hands"] = dict.fromkeys(classes, "none")
    return content


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"arms": {"x": [{"cohort": "four", "classes": ["a", "b"]}]}}, "three classes or more"),
        ({"arms": {"x": [{"cohort": "seven"}]}}, "at most 6"),
        ({"arms": {"x": [{"cohort": "four"}, {"cohort": "seven"}]}}, "the same 'classes'"),
        ({"tasks": {"fixed_band": "alpha_bet"}}, "Did you mean 'alpha_beta'"),
        ({"tasks": {"reference": [["a", "z"]]}}, "lacks class 'z'"),
        ({"tasks": {"reference": [["a", "b"], ["a", "c"]]}}, "one task of each size"),
        ({"tasks": {"reference": ["a", "b"]}}, "one task of each size"),
        ({"physiology": {"bands": {"slow": [0, 4]}}}, "above 0 Hz"),
    ],
)
def test_mistakes_are_named(work, keys, message):
    work.cohort("four", cohort("abcd"))
    work.cohort("seven", cohort("abcdefg"))
    work.study({"analysis": "multi-class", "arms": {"x": [{"cohort": "four"}]}} | keys)
    with pytest.raises(UserError, match=rf"(?s)study\.yaml.*{message}"):
        work.plan()
