from fractions import Fraction

import pytest

from spectrum_planner.interference.exact import as_written, sum_exceeds_one

# 10 log10(1/2) = -3.01029995663981195213738894724493026768189881462108541310427461...
HALF_DB = "-3.0102999566398119521373889472449302676818988146210854131042746"


@pytest.mark.parametrize(
    ("levels_db", "over"),
    [
        ([], False),
        (["0"], False),
        (["0", "-200"], True),
        (["0", "-1000000"], True),
        (["0", "-203.5"], True),
        (["-10"] * 10, False),
        (["-10"] * 10 + ["-4000"], True),
        (["-10"] * 9 + ["-20"] * 10, False),
        (["-10"] * 9 + ["-20"] * 9 + ["-1000000000"], False),
        (["-10"] * 11, True),
        (["1e-15"], True),
        (["-1e-15"], False),
        (["-1e-15", "-150"], True),
        (["-1e-15", "-160"], False),
        ([HALF_DB + "1"] * 2, True),
        ([HALF_DB + "2"] * 2, False),
    ],
)
def test_sums_at_the_threshold_are_decided_exactly(levels_db, over):
    assert sum_exceeds_one(map(Fraction, levels_db)) is over


def test_values_mean_the_decimal_that_was_written():
    assert as_written(0.1) + as_written(0.2) == as_written(0.3)
