from os import PathLike
from typing import Any, Literal, SupportsFloat, SupportsIndex, overload

import numpy as np
from numpy.typing import DTypeLike, NDArray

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

def weight(
    n: SupportsIndex, *, base: SupportsIndex = 2, timeout: SupportsFloat | None = None
) -> int: ...
def is_sturdy(
    n: SupportsIndex, *, base: SupportsIndex = 2, timeout: SupportsFloat | None = None
) -> bool: ...
def explain(
    n: SupportsIndex, *, base: SupportsIndex = 2, timeout: SupportsFloat | None = None
) -> str: ...
@overload
def witness(
    n: SupportsIndex, *, base: Literal[2] = 2, timeout: SupportsFloat | None = None
) -> list[int]: ...
@overload
def witness(
    n: SupportsIndex, *, base: SupportsIndex, timeout: SupportsFloat | None = None
) -> list[Any]: ...
@overload
def least_multiple(
    n: SupportsIndex, *, base: Literal[2] = 2, timeout: SupportsFloat | None = None
) -> list[int]: ...
@overload
def least_multiple(
    n: SupportsIndex, *, base: SupportsIndex, timeout: SupportsFloat | None = None
) -> list[Any]: ...
@overload
def weights(
    lo: SupportsIndex,
    hi: SupportsIndex,
    *,
    base: Literal[2] = 2,
    dtype: None = None,
    threads: SupportsIndex | None = None,
    timeout: SupportsFloat | None = None,
) -> NDArray[np.uint8]: ...
@overload
def weights(
    lo: SupportsIndex,
    hi: SupportsIndex,
    *,
    base: SupportsIndex = 2,
    dtype: DTypeLike | None = None,
    threads: SupportsIndex | None = None,
    timeout: SupportsFloat | None = None,
) -> NDArray[Any]: ...
def read_levels(path: str | PathLike[str]) -> list[dict[str, Any]]: ...
