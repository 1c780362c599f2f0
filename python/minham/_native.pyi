from os import PathLike
from typing import Any, SupportsFloat, SupportsIndex

import numpy as np
from numpy.typing import NDArray

__all__ = [
    "__version__",
    "explain",
    "is_sturdy",
    "least_multiple",
    "read_levels",
    "weight",
    "weights",
    "witness",
]

__version__: str

def weight(n: SupportsIndex, *, timeout: SupportsFloat | None = None) -> int: ...
def is_sturdy(n: SupportsIndex, *, timeout: SupportsFloat | None = None) -> bool: ...
def explain(n: SupportsIndex, *, timeout: SupportsFloat | None = None) -> str: ...
def witness(n: SupportsIndex, *, timeout: SupportsFloat | None = None) -> list[int]: ...
def least_multiple(n: SupportsIndex, *, timeout: SupportsFloat | None = None) -> list[int]: ...
def weights(
    lo: SupportsIndex,
    hi: SupportsIndex,
    *,
    threads: SupportsIndex | None = None,
    timeout: SupportsFloat | None = None,
) -> NDArray[np.uint8]: ...
def read_levels(path: str | PathLike[str]) -> list[dict[str, Any]]: ...
