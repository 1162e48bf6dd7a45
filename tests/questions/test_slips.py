"""Whenever a slip moves the verdict of a clean season, an open question names its record."""

from collections import Counter

import pytest

from tests.questions.slips import needless, simulate

# A slip of these kinds can leave a record that is as plausible as the true one; docs/questions.md says when.
MAY_BE_MISSED = {
    "a shift sent again next morning, with that date",
    "a fault sent again days later",
    "hours or work hours, × 10 or ÷ 10",
    "a meter reading or start, × 10 or ÷ 10",
    "repair time × 10",
    "repair time ÷ 10",
    "a fault's age or area, × 10 or ÷ 10",
    "the wrong month",
}


@pytest.mark.drill
def test_slips_that_move_a_verdict_are_named():
    tally, clean = simulate(1000)
    total = sum(tally.values(), Counter())
    assert all(counts["slips"] for counts in tally.values()) and total["moved"] > 100
    assert {kind for kind, counts in tally.items() if counts["caught"] < counts["moved"]} <= MAY_BE_MISSED
    assert total["caught"] >= 0.95 * total["moved"]
    assert needless(clean) <= clean["records"] / 100
