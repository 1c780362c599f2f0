"""The exception of a search that gave up."""


class Undecided(Exception):
    """A search reached its timeout or its memory limit, or no method can finish.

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
        # Python refuses to print thousands of digits.
        n = self.n if self.n.bit_length() <= 256 else "n"
        return f"{self.reason}; {self.lower} <= M({n}) <= {self.upper}"

    def __repr__(self) -> str:
        return f"Undecided({str(self)!r})"
