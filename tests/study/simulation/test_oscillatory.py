from dataclasses import replace

import numpy as np
from scipy.signal import welch

from somabci.study.simulation.oscillatory import person_traits, simulate_run
from somabci.study.sources.simulated import OscillatoryDesign

DESIGN = OscillatoryDesign(subjects=["a"], cap="motor-8", runs=1, trials_per_class=30)
MARKERS = {"left": "1", "right": "2"}


def test_a_run_depends_on_its_name_alone():
    traits = person_traits("a", DESIGN)
    first, again, other = (simulate_run(n, DESIGN, traits, MARKERS).read(0, 999) for n in "xxy")
    assert (first == again).all()
    assert (first != other).any()


def test_mu_power_drops_opposite_the_hand():
    traits = replace(person_traits("a", DESIGN), mu_peak_hz=11, mu_uv=7, mu_drop=0.6)
    run = simulate_run("x", DESIGN, traits, MARKERS)

    def power(channel, marker):
        cues = [one.sample for one in run.markers if one.name == marker]
        trials = [run.pick([channel]).read(cue + 250, cue + 1000) for cue in cues]
        return welch(np.array(trials), 250, nperseg=250)[1][..., 10:13].mean()

    assert power("C4", "1") < 0.6 * power("C4", "2")
    assert power("C3", "2") < 0.6 * power("C3", "1")


def test_no_effect_plants_no_drop():
    traits = person_traits("a", DESIGN.model_copy(update={"effect": 0}))
    assert traits.mu_drop == traits.beta_drop == 0
