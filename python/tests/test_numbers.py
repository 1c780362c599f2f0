"""Single numbers and ranges."""

import itertools
import pickle
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest

import minham

QUESTIONS = [
    minham.weight,
    minham.is_sturdy,
    minham.explain,
    minham.witness,
    minham.least_multiple,
]


def plain_weight(n):
    """The fewest powers of 2 that sum to 0 mod the odd part of n."""
    n //= n & -n
    powers = {pow(2, e, n) for e in range(n)}
    sums = powers
    for weight in itertools.count(1):
        if 0 in sums:
            return weight
        sums = {(total + power) % n for total in sums for power in powers}


def test_small_weights_follow_the_definition():
    expected = [plain_weight(n) for n in range(1, 300)]
    assert [minham.weight(n) for n in range(1, 300)] == expected
    assert minham.weights(1, 300).tolist() == expected


def test_the_largest_numbers():
    assert minham.weight(2**64 - 1) == 64
    assert minham.witness(2**63) == [63]
    assert minham.weights(2**64 - 2, 2**64).tolist() == [63, 64]


def test_sturdy_numbers_are_those_of_the_oeis():
    sturdy = [n for n in range(1, 18) if minham.is_sturdy(n)]
    assert sturdy == [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 14, 15, 16, 17]
    assert minham.is_sturdy((2**49 - 1) // 127) is True


@pytest.mark.parametrize("n", [1, 14, 2023, 158548205, 3 * 2**40, 10**18 + 9])
def test_a_witness_is_a_multiple_with_the_weight(n):
    exponents = minham.witness(n)
    assert exponents == sorted(set(exponents), reverse=True)
    assert len(exponents) == minham.weight(n)
    assert sum(pow(2, e, n) for e in exponents) % n == 0


@pytest.mark.parametrize("n", [1, 11, 23, 27, 29, 46, 89, 95])
def test_no_lightest_multiple_is_below_the_least(n):
    weight = plain_weight(n)
    least = next(m for m in itertools.count(n, n) if m.bit_count() == weight)
    assert sum(2**e for e in minham.least_multiple(n)) == least


def test_an_explanation_is_the_programs(program):
    lines = program("weight", 2023, "--explain").splitlines()[1:]
    assert minham.explain(2023).splitlines() == [line.strip() for line in lines]


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize(
    ("lo", "hi"),
    [
        (1, 1),
        (6, 7),
        (1, 70_001),
        (12_345, 200_001),
        (2**16, 2**17),
        (3 * 2**31 - 7, 3 * 2**31 + 40_000),
        (2**48 - 3, 2**48 + 5),
        (2**60, 2**60 + 10),
    ],
)
def test_a_range_is_the_programs(program, lo, hi, threads):
    weights = minham.weights(lo, hi, threads=threads)
    assert weights.dtype == np.uint8
    assert weights.tolist() == [int(w) for w in program("range", lo, hi).split()[1::2]]


def test_every_short_range_is_a_slice_of_a_long_one():
    whole = minham.weights(1, 41).tolist()
    for lo, hi in itertools.combinations_with_replacement(range(1, 42), 2):
        assert minham.weights(lo, hi).tolist() == whole[lo - 1 : hi - 1]


def least_digit_sum(n, base):
    """The fewest powers of the base that sum to 0 mod n."""
    powers = {pow(base, e, n) for e in range(n, 2 * n)}
    sums = powers
    for weight in itertools.count(1):
        if 0 in sums:
            return weight
        sums = {(total + power) % n for total in sums for power in powers}


@pytest.mark.parametrize("base", [3, 10, 301, 65536])
def test_other_bases_follow_the_definition(base):
    expected = [least_digit_sum(n, base) for n in range(1, 302)]
    assert [minham.weight(n, base=base) for n in range(1, 302)] == expected
    for lo, hi in [(1, 302), (1, 1), (8, 9), (77, 200)]:
        assert minham.weights(lo, hi, base=base).tolist() == expected[lo - 1 : hi - 1]
    for n, weight in enumerate(expected, 1):
        for question in [minham.witness, minham.least_multiple]:
            terms = question(n, base=base)
            assert sum(digit for digit, _ in terms) == weight
            assert sum(digit * pow(base, e, n) for digit, e in terms) % n == 0


@pytest.mark.parametrize("base", [3, 10])
@pytest.mark.parametrize(("lo", "hi"), [(12_345, 90_001), (2**48 - 3, 2**48 + 2)])
def test_a_range_in_another_base_is_the_programs(program, base, lo, hi):
    printed = program("range", lo, hi, "--base", base).split()[1::2]
    assert minham.weights(lo, hi, base=base, threads=3).tolist() == [int(w) for w in printed]


def test_large_numbers():
    prime = 2**255 - 19
    assert minham.witness(prime) == [prime // 2, 0]
    assert minham.weight(2**131072) == 1
    assert minham.weight(10**5000 - 1, base=10) == 45_000
    assert minham.is_sturdy((2**83 - 1) // 167)
    assert "divisor 1001" in minham.explain(2002**2002, base=10)
    with pytest.raises(ValueError, match="least_multiple takes only"):
        minham.least_multiple(2**64)


def test_a_number_that_no_method_finishes_has_bounds():
    n = 3**12_000 + 2**64
    with pytest.raises(minham.Undecided, match="no method can finish") as caught:
        minham.weight(n)
    error = pickle.loads(pickle.dumps(caught.value))
    assert error.n == n
    assert 2 <= error.lower < error.upper <= n.bit_count()
    assert "M(n)" in repr(error)


def test_the_type_of_a_range():
    assert sum(minham.weights(1, 1001, dtype=int)) == 2884
    assert minham.weights(1, 9, dtype="float32").dtype == np.float32
    weights = minham.weights(65535, 65536, base=65536)
    weights += 1
    assert (weights.dtype, weights[0]) == (np.uint32, 65536)
    with pytest.raises(ValueError, match="uint8 cannot hold"):
        minham.weights(65535, 65536, base=65536, dtype=np.uint8)
    with pytest.raises(TypeError):
        minham.weights(1, 2**40, dtype="no such type")


@pytest.mark.parametrize("error", ["ImportError", "KeyboardInterrupt"])
def test_a_failure_to_load_numpy_is_passed_on(error):
    script = f"""
import sys

class Failing:
    def find_spec(self, name, *_):
        if name == "numpy":
            raise {error}

sys.meta_path.insert(0, Failing())
import minham
try:
    minham.weights(1, 9)
except {error}:
    print(minham.weight(7))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "3\n"


class Integer:
    """Like Sage's, it is no int."""

    def __init__(self, value):
        self.value = value

    def __index__(self):
        return self.value


@pytest.mark.parametrize("kind", [Integer, np.int32, np.uint64])
def test_takes_anything_with_index(kind):
    for question in QUESTIONS:
        assert question(kind(2023), timeout=kind(60)) == question(2023)
    assert minham.weights(kind(6), kind(8), threads=kind(2)).tolist() == [2, 3]


@pytest.mark.parametrize("question", QUESTIONS)
def test_bad_input_names_its_cause(question):
    for n in [0, -5, 2**131072 + 1, 10**50000, -(2**70), np.int8(-1)]:
        with pytest.raises(ValueError, match="n must be from 1 to"):
            question(n)
    for n in [7.0, "7", None, Fraction(7), [7], np.float64(7)]:
        with pytest.raises(TypeError, match="integer"):
            question(n)
    for base in [-2, 0, 1, 65537, 2**70]:
        with pytest.raises(ValueError, match="from 2 to 65536"):
            question(7, base=base)
    with pytest.raises(TypeError, match="integer"):
        question(7, base=10.0)
    for timeout in [0, -1, float("nan")]:
        with pytest.raises(ValueError, match="timeout must be above 0"):
            question(7, timeout=timeout)
    with pytest.raises(TypeError):
        question(7, timeout="1s")


@pytest.mark.parametrize(
    ("lo", "hi", "threads", "error", "cause"),
    [
        (0, 5, None, ValueError, "lo must be"),
        (9, 5, None, ValueError, "lo must be"),
        (1, 2**64 + 1, None, ValueError, "hi must be"),
        (1, 1e6, None, TypeError, "float"),
        (1, 5, 0, ValueError, "threads must be"),
        (1, 2**64, None, MemoryError, "allocate"),
        (1, 2**60, None, MemoryError, "allocate"),
    ],
)
def test_a_bad_range_names_its_cause(lo, hi, threads, error, cause):
    with pytest.raises(error, match=cause):
        minham.weights(lo, hi, threads=threads)
