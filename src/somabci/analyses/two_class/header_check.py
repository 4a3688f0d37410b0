"""What can be shown to be wrong with a two-class session and its decoders, before any long job."""

from collections.abc import Sequence
from pathlib import Path

from somabci.analyses.cued.session import check_trials
from somabci.analyses.two_class.decoders.settings import check_decoder_band, load_decoders
from somabci.analyses.two_class.settings import TwoClassStudy
from somabci.recordings.recording import Recording
from somabci.study.plan import Plan, SetPlan


def check_headers(runs: Sequence[Recording], plan: Plan, entry: SetPlan) -> None:
    check_trials(runs, plan, entry)
    study = plan.settings(TwoClassStudy)
    if study.decoders or study.checks.use_decoder_band:
        check_decoder_band(runs[0], study.decoder_band)
    if not study.decoders:
        return
    # Imported only here, because scikit-learn and pyRiemann are slow to import.
    from somabci.analyses.two_class.decoders.pipeline import EstimatorPipeline

    for decoder in load_decoders(Path(), study.decoders).values():
        EstimatorPipeline(decoder, study.decoding.seed)
