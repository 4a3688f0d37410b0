"""What every study of cued trials has: the decoder's settings, and what its maps measure."""

from pydantic import Field

from somabci.analyses.cued_trials.decoding_settings import Decoding
from somabci.analyses.cued_trials.map_settings import Measures
from somabci.study.base_study import BaseStudy
from somabci.study.plan import SetPlan


class CuedStudy(BaseStudy):
    decoding: Decoding = Field(default_factory=Decoding)

    @property
    def seed(self) -> int:
        return self.decoding.seed

    def measures(self, entry: SetPlan) -> Measures:
        raise NotImplementedError
