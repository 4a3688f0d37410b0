"""Validating against models whose schema is built on first use."""

from pydantic import GetCoreSchemaHandler

from somabci.common.config_model import Model, validate


def test_a_model_in_a_union_is_built_once():
    builds = []

    class Counted(int):
        @classmethod
        def __get_pydantic_core_schema__(cls, source: type, handler: GetCoreSchemaHandler):
            builds.append(source)
            return handler(int)

    class First(Model):
        number: Counted

    class Second(Model):
        word: str

    for number in range(3):
        assert validate(First | Second, {"number": number}, "file").number == number
    assert len(builds) == 1
