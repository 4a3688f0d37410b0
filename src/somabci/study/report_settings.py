"""The key `report`, of a study and of the whole work folder."""

from pydantic import model_validator

from somabci.common.config_model import Model


class ReportSettings(Model):
    people: bool | None = None  # a page for each person; None leaves it to the other file

    @model_validator(mode="before")
    @classmethod
    def _is_a_section(cls, value: object) -> object:
        if not isinstance(value, dict | cls):
            raise ValueError("write it as report: {people: true}")
        return value


def our_part(value: object) -> dict[str, dict]:
    """Of another workflow's key `report`: a config with those of its keys that are ours, if any."""
    known = ReportSettings.model_fields
    ours = {key: value[key] for key in known if key in value} if isinstance(value, dict) else {}
    return {"report": ours} if ours else {}


def wants_people(*by_rank: ReportSettings) -> bool:
    """The first that says so decides."""
    return next((one.people for one in by_rank if one.people is not None), False)
