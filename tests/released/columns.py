"""The tables that each analysis has released, and their columns."""

from pathlib import Path


def lost_columns(results, group=None):
    """`group` names tables that only some studies of an analysis have."""
    listed = Path(__file__).with_suffix(".txt").read_text(encoding="utf-8").splitlines()
    return [
        f"{table}.{column}"
        for analysis, table, *columns in map(str.split, listed)
        if analysis == (group or results.plan.study.analysis)
        for column in set(columns) - set(results.table(table).columns)
    ]
