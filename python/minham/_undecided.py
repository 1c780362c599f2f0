"""The exception of a search that gave up."""


class Undecided(Exception):
    """A search reached its timeout or its memory limit.

    It is proven that ``lower <= M(n) <= upper``. The bounds are equal if the weight was found,
    but not the rest of what was asked for.
    """

    n: int
    lower: int
    upper: int
    reason: str

    def __init__(self, n: int, lower: int, upper: int, reason: str) -> None:
        # Pickling rebuilds an exception from these, as when it leaves a process pool.
        super().__init__(n, lower, upper, reason)
        self.n, self.lower, self.upper, self.reason = n, lower, upper, reason

    def __str__(self) -> str:
        return f"{self.reason}; {self.lower} <= M({self.n}) <= {self.upper}"
