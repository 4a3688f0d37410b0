"""How a P300 cohort's markers form selections, and the design of a simulated one."""

from typing import Literal

from somabci.config.base import Model
from somabci.config.simulation import Design


class Selections(Model):
    pass


class P300Design(Design):
    paradigm: Literal["p300"] = "p300"
