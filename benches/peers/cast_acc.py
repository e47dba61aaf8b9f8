"""Python has no tail calls, so `wrap` and `use` are loops."""
from typing import Callable

Step = Callable[[int], int]


def wrap(f: Step, times: int) -> Step:
    while times != 0:
        times -= 1
    return f


def use(step: Step, times: int, total: int) -> int:
    while times != 0:
        times, total = times - 1, step(total)
    return total


print(use(wrap(lambda x: x + 3, 1000), int(input()), 0))
