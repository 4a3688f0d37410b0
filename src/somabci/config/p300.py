"""A study that picks the attended stimulus by its P300."""

from typing import Literal

from somabci.config.study import BaseStudy


class P300Study(BaseStudy):
    analysis: Literal["p300"] = "p300"
