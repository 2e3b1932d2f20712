from datetime import datetime

import pytest

from shanhong.domain.health import base_data_state


@pytest.mark.parametrize(
    ("imported", "now", "expected"),
    [
        ("2026-04-01T23:59+08:00", "2026-07-18T00:00+08:00", "delivered"),
        ("2026-04-01T16:00+00:00", "2026-07-18T00:00+08:00", "late"),
        ("2025-03-01T00:00+08:00", "2026-03-01T00:00+08:00", "due"),
        ("2025-03-01T00:00+08:00", "2026-04-02T00:00+08:00", "overdue"),
    ],
)
def test_each_years_workbook_is_due_by_the_seasons_first_day_in_beijing(imported, now, expected):
    assert (
        base_data_state([datetime.fromisoformat(imported)], (4, 1), datetime.fromisoformat(now)) == expected
    )
