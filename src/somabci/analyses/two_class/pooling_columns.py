"""The tables of the meta-analysis, and what their columns mean."""

from somabci.analyses.two_class.selection import MEAN_COLUMNS

_ESTIMATE = ["mean", "se", "ci_low", "ci_high"]
_SPREAD = ["prediction_low", "prediction_high", "tau2", "i2", "q", "q_p"]
_BELOW_70 = ["below_70", "below_70_share", "below_70_low", "below_70_high"]
_SDS = ["person_sd", "person_arm_sd", "set_sd", "set_arm_sd", "residual_sd"]

# By name: the description, and the columns after `arm` and `measure`.
TABLES = {
    "set_means": (
        "Each set's mean, weight and share under 70 %",
        ["set", "n", *_ESTIMATE, "weight", *_BELOW_70, "reason", "data"],
    ),
    "pooled": (
        "Each arm's sets, pooled with random effects",
        ["n_sets", "n_published", *_ESTIMATE, *_SPREAD, "reason"],
    ),
    "set_differences": (
        "The difference between two arms in each set that has both",
        ["set", "n", "n_both", *_ESTIMATE, "weight", "data"],
    ),
    "pooled_differences": (
        "The difference between two arms, pooled over sets with random effects",
        ["compared", "n_sets", "n_published", *_ESTIMATE, "p", *_SPREAD, "reason"],
    ),
    "leave_one_out": (
        "Each pooled mean and difference without one set",
        ["left_out", "n_sets", *_ESTIMATE, "tau2", "i2", "reason"],
    ),
    "mixed_model": (
        "Each arm's mean in the mixed model of all sessions",
        ["mean", "se", "df", "ci_low", "ci_high", *_SDS, "icc", "formula", "reason"],
    ),
}
MEANINGS = MEAN_COLUMNS | {
    "arm": "The arm, or 'first - second' for a difference",
    "data": "recorded, simulated, scores or published",
    "measure": "accuracy or nested_accuracy",
    "mean": "The mean score, or the mean difference in points",
    "n": "People, each with the mean of their sessions in the set",
    "n_both": "People who are known to be in both arms",
    "se": "Its standard error, points",
    "weight": "The set's share of the pooled value, %",
    "compared": "within_sets, or between_sets where fewer than two sets have both arms",
    "n_sets": "Sets pooled",
    "n_published": "How many of them are published studies",
    "left_out": "The set that is left out",
    "p": "Two-sided p, uncorrected",
    "prediction_low": "Lower end of the 95 % prediction interval for the true value in a new set",
    "prediction_high": "Upper end of that interval",
    "tau2": "τ², the variance between sets (Paule-Mandel), points²",
    "i2": "I², τ² as a share of τ² plus the typical variance within a set, %",
    "q": "Cochran's Q",
    "q_p": "Its p",
    "df": "Degrees of freedom: Satterthwaite's, or those of the sets",
    "person_sd": "SD between people, points",
    "person_arm_sd": "SD of a person's own effect of an arm, points",
    "set_sd": "SD between sets, points",
    "set_arm_sd": "SD of a set's own effect of an arm, points",
    "residual_sd": "SD of what the other terms leave, points",
    "icc": "The share of all variance that lies between people",
    "formula": "The model as lme4 writes it; the SD of a term that it lacks is n/a",
    "reason": "Why a value is left out",
}
