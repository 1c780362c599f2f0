"""The finished levels of a checkpoint. The attributes have the names of `minham report`."""

from dataclasses import dataclass
from fractions import Fraction
from os import PathLike, fspath, stat

from ._native import read_levels


@dataclass(frozen=True)
class _CommonFields:
    k: int
    odd_count: int
    independent_count: int
    confirmed_count: int
    prime_count: int
    sturdy_prime_count: int
    primes: dict[int, int]
    prime_shares: dict[int, float]
    least_primes: dict[int, int]
    sturdy_primes: list[int]


@dataclass(frozen=True)
class Level(_CommonFields):
    """Level k, the n with 2**(k-1) <= n < 2**k, from a run over all n.

    Attributes:
        c_av, co_av, m_av: The exact means of M over the level, over its odd n, and over 1 to
            2**k. Each also has a float, such as c_av_decimal.
        odd_count: How many odd n the level has.
        independent_count, confirmed_count: On how many of them two machines agree, and on how
            many two computations do.
        weights, sturdy_count: How many odd n have each weight, and how many are sturdy.
        digest: A checksum of (n, M(n)) for every odd n.
        prime_count, sturdy_prime_count: How many primes there are, and how many are sturdy.
        primes, prime_shares, least_primes: For each weight, how many primes have it, their share
            of the level's primes, and the least of them.
        sturdy_primes: The sturdy primes, rising.
    """

    c_av: Fraction
    co_av: Fraction
    m_av: Fraction
    c_av_decimal: float
    co_av_decimal: float
    m_av_decimal: float
    weights: dict[int, int]
    sturdy_count: int
    digest: str


@dataclass(frozen=True)
class PrimeLevel(_CommonFields):
    """Level k from a run over the primes alone.

    It has the attributes of Level that concern primes or checking, and two of its own.

    Attributes:
        prime_digest: A checksum of (p, M(p)) for every odd prime.
        heavy_primes: Maps each prime of weight 4 or more, rising, to its weight (OEIS A179113).
    """

    prime_digest: str
    heavy_primes: dict[int, int]


def levels(path: str | PathLike[str]) -> list[Level] | list[PrimeLevel]:
    """The finished levels of a checkpoint, from level 1 up to the first that is unfinished.

    They are of the class PrimeLevel if the run is over the primes alone. The file is only read,
    and a run may be writing it. Raises FileNotFoundError if it is missing, and ValueError if it
    is damaged or is no checkpoint.
    """
    stat(fspath(path))
    rows = read_levels(path)
    if any("prime_digest" in fields for fields in rows):
        return [PrimeLevel(**fields) for fields in rows]
    return [Level(**fields) for fields in rows]
