"""M(n), the fewest 1 bits in any positive multiple of n (OEIS A086342).

>>> import minham
>>> minham.weight(2023)
3
>>> minham.weight(341, base=10)
4

With ``base=``, from 2 to 65536, M(n) is the least digit sum of a multiple in that base.

A number is anything with ``__index__``, such as an integer of Sage or NumPy, from 1 to
2**131072. Another number raises ValueError, and another type TypeError.

No value is guessed. A search has no time limit unless it is given a ``timeout`` in seconds,
and then it raises Undecided with the bounds that it has proven. So does a number that no
method can finish. Other threads run during a long call, and Ctrl-C ends it.
"""

from ._levels import Level, PrimeLevel, levels
from ._native import __version__, explain, is_sturdy, least_multiple, weight, weights, witness
from ._undecided import Undecided

__all__ = [
    "Level",
    "PrimeLevel",
    "Undecided",
    "__version__",
    "explain",
    "is_sturdy",
    "least_multiple",
    "levels",
    "weight",
    "weights",
    "witness",
]
