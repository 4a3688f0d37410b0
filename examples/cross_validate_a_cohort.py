"""A cohort's trials as Epochs, and the whole method as a scikit-learn classifier.

It makes a work folder with a simulated cohort. In your own work folder, start at load_epochs.
"""

import tempfile
from pathlib import Path

from sklearn.model_selection import cross_val_score

import somabci
from somabci.decoding.estimators import BandCSPLDA

COHORT = """
source: {kind: simulated, subjects: ["01"], cap: motor-8, runs: 2, trials_per_class: 30}
events: {left: "1", right: "2"}
"""

with tempfile.TemporaryDirectory() as folder:
    Path(folder, "config/cohorts").mkdir(parents=True)
    Path(folder, "config/config.yaml").write_text("version: 1", encoding="utf-8")
    Path(folder, "config/cohorts/demo.yaml").write_text(COHORT, encoding="utf-8")
    epochs = somabci.load_epochs("demo", "01", folder=folder, window=(0, 5))

# Each fit chooses its band from its training trials, so the scores have no selection bias.
model = BandCSPLDA(window=(1, 4))
labels = epochs.metadata["class"]
scores = cross_val_score(model, epochs, labels, cv=5)
print(f"{len(epochs)} trials: {100 * scores.mean():.1f} % correct")
print("Band chosen from all trials:", model.fit(epochs, labels).band_)
