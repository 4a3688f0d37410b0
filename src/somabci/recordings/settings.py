"""What a cohort says about its recordings, where the files themselves do not."""

from typing import Literal

from pydantic import Field, field_validator

from somabci.common.config_model import Model, Name, Names

Axis = Literal["trials", "channels", "samples"]


class Variables(Model):
    """Which variable of a MATLAB file holds what. A struct's field is written `struct.field`."""

    signal: Name | None = None
    sfreq: Name | None = None
    channels: Name | None = None
    labels: Name | None = None
    onsets: Name | None = None
    events: Name | None = None
    classes: Names | None = None
    labels_file: str | None = Field(None, min_length=1, max_length=1000)

    @field_validator("classes", mode="before")
    @classmethod
    def _split_at_commas(cls, names: object) -> object:
        """As `--reading` gives them. No variable's name has a comma."""
        return [name.strip() for name in names.split(",")] if isinstance(names, str) else names


class Reading(Model):
    sfreq: float | None = Field(None, gt=0)
    channels: Names | None = None
    drop: Names | None = None
    eeg: Names | None = None
    eog: Names | None = None
    trigger: Name | None = None
    scale: float | None = Field(None, gt=0)
    stream: Name | None = None
    bits: int | None = None
    variables: Variables = Field(default_factory=Variables)
    axes: tuple[Axis, ...] | None = None
    trial_start: float | None = Field(None, ge=-3600, le=0)

    @field_validator("bits")
    @classmethod
    def _a_cnt_width(cls, bits: int | None) -> int | None:
        if bits not in (None, 16, 32):
            raise ValueError("must be 16 or 32")
        return bits

    @field_validator("axes")
    @classmethod
    def _each_axis_once(cls, axes: tuple[Axis, ...] | None) -> tuple[Axis, ...] | None:
        if axes is not None and (len(set(axes)) < len(axes) or {"channels", "samples"} - set(axes)):
            raise ValueError("must list channels, samples and any trials, once each")
        return axes


class Acquisition(Model):
    """How the recordings were made, for their BIDS sidecars."""

    task: str = Field("bci", pattern=r"^[A-Za-z0-9]{1,40}$")
    device: Name | None = None
    reference: Name | None = None
    ground: Name | None = None
    mains: float | None = Field(None, gt=0)
