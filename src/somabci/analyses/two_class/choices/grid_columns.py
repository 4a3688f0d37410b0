"""What the sidecars of the grid's tables say."""

from somabci.analyses.two_class.selection import MEAN_COLUMNS

DESCRIPTIONS = {
    "sensitivity": "One row per session and analysis",
    "sensitivity_summary": "One row per arm and analysis, over each person's best session",
    "sensitivity_choices": "One row per arm and choice, averaged over all other choices",
    "sensitivity_people": "One row per arm and person, over all analyses",
    "sensitivity_differences": "The main test of each pair of arms, in every analysis",
}
COLUMNS = MEAN_COLUMNS | {
    "window": "Seconds from the cue",
    "channels": "A set of channels, or their names",
    "filter_pairs": "CSP filters at each end",
    "split": "How trials are put into folds: shuffled or chronological",
    "rule": "How the band is chosen: best_band, nested or fixed_band",
    "accuracy": "Cross-validated accuracy, %",
    "n_trials": "Trials decoded, both classes together",
    "n_channels": "Channels decoded",
    "note": "Why there is no accuracy or no test; or which model was fitted",
    "n": "People",
    "setting": "One of the grid's settings",
    "choice": "One of its values",
    "shift": "The mean minus that with the setting's first value, points",
    "shift_low": "Lower end of the shift's 95 % interval",
    "shift_high": "Upper end of the shift's 95 % interval",
    "below_70_shift": "The same difference for the share under 70 %, points",
    "below_70_shift_low": "Lower end of its 95 % interval",
    "below_70_shift_high": "Upper end of its 95 % interval",
    "lowest": "The person's lowest accuracy, %",
    "median": "The person's median accuracy, %",
    "highest": "The person's highest accuracy, %",
    "analyses_below_70": "How many analyses put the person under 70 %",
    "crosses_70": "Whether some analyses put the person under 70 % and others do not",
    "effect": "The first arm minus the second, points",
    "p": "The two-sided p of the main test",
    "p_corrected": "That p after Bonferroni's correction, where there are several pairs of arms",
}
