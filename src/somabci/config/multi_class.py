"""A study that decodes every subset of three or more classes."""

from typing import Literal

from somabci.config.study import BaseStudy


class MultiClassStudy(BaseStudy):
    analysis: Literal["multi-class"] = "multi-class"
