"""Statistics from a DataFrame of accuracies.

The scores are simulated, so this needs no data. For your own: table = "scores.xlsx".
"""

import numpy as np
import pandas as pd

import somabci

# 12 people tried both ways of control. The column `data` marks every result as simulated.
rng = np.random.default_rng(0)
skill = rng.normal(70, 8, 12)
table = pd.DataFrame(
    {"subject": f"S{number:02d}", "arm": arm, "accuracy": own + gain + rng.normal(0, 3)}
    for arm, gain in {"touch": 5, "imagery": 0}.items()
    for number, own in enumerate(skill, 1)
).assign(data="simulated")

# With out="results/mine", the figures and the report are written too.
results = somabci.analyse_scores(table, n_trials=120)
print(results, end="\n\n")
print(results.table("summary")[["arm", "level", "n", "mean", "sd", "below_70"]])
