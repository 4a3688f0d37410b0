import pandas as pd

from somabci.report.page import columns_of


def test_numbers_are_rounded_by_column_and_text_is_left_alone():
    frame = pd.DataFrame(
        {
            "subject": ["007", None],
            "n": [12.0, None],
            "p_corrected": [0.00004, 0.04999],
            "effect": [-0.001, 12.345678],
            "nothing": [None, None],
        }
    )
    shown = {column.title: [cell.text for cell in column.cells] for column in columns_of(frame)}
    assert shown == {
        "subject": ["007", ""],
        "n": ["12", ""],
        "p corrected": ["< 0.001", "0.050"],
        "effect": ["0.00", "12.35"],
    }
