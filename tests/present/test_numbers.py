import pytest

from elastic_nb.present import numbers


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        (numbers.percent(0.99997), ">99.9%"),
        (numbers.percent(0.0002), "<0.1%"),
        (numbers.percent(0.0), "0.0%"),
        (numbers.chance(32768)(0.3049), "30.5%"),
        (numbers.chance(256)(0.3049), "30%"),  # its standard error is three points
        (numbers.chance(4096)(1.0), ">99.9%"),
        (numbers.chance(256)(0.0), "<1%"),
        (numbers.fixed(-0.0004, 3), "0.000"),
        (numbers.fixed(-1234.5, 1), "−1,234.5"),
        (numbers.significant(0.09996), "0.100"),
        (numbers.in_full(-1.234567891e-7), "-0.0000001234567891"),
        (numbers.given_percent(0.07), "7%"),
        (numbers.cutoff(0.975), "0.9750"),
        (numbers.cutoff(0.99975), "0.99975"),
        (numbers.listed(["a", "b", "c"]), "a, b and c"),
    ],
)
def test_numbers_read_as_a_statistician_writes_them(written, expected):
    assert written == expected
