"""The function behind each check."""

from somabci.audit import arithmetic, column_checks, whole_counts
from somabci.audit.working import Check

_PLAIN = arithmetic.CHECKS | whole_counts.CHECKS | column_checks.CHECKS


def function_of(name: str) -> Check:
    """`name` is a field of `Checks`, or a check that one implies for an SD."""
    if name in _PLAIN:
        return _PLAIN[name]
    # These import NumPy and SciPy, which are slow.
    from somabci.audit import bci_checks, interval_checks, p_checks, wilcoxon_check

    modules = (bci_checks, interval_checks, p_checks, wilcoxon_check)
    return next(module.CHECKS[name] for module in modules if name in module.CHECKS)
