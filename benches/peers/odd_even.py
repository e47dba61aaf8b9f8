"""Python has no tail calls, so each function gives the call to make next."""
from typing import Callable, Union

Next = Union[bool, tuple[Callable[[int], "Next"], int]]


def odd(n: int) -> Next:
    return False if n == 0 else (even, n - 1)


def even(n: int) -> Next:
    return True if n == 0 else (odd, n - 1)


def run(call: Next) -> bool:
    while not isinstance(call, bool):
        call = call[0](call[1])
    return call


print(int(run((even, int(input())))))
