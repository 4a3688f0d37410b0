"""The function behind each check."""

from somabci.audit.checks import arithmetic, columns
from somabci.audit.checks.calculation import Check

_PLAIN = arithmetic.CHECKS | columns.CHECKS


def function_of(name: str) -> Check:
    """`name` is a field of `Checks`, or a check that one implies for an SD."""
    if name in _PLAIN:
        return _PLAIN[name]
    # These import NumPy and SciPy, which are slow.
    from somabci.audit.checks import bci, intervals, p_values, wilcoxon

    modules = (bci, intervals, p_values, wilcoxon)
    return next(module.CHECKS[name] for module in modules if name in module.CHECKS)
