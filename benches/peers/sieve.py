"""Python has no tail calls, so `nth` and `sift` are loops."""
import sys
from typing import Callable

Stream = tuple[int, Callable[[], "Stream"]]


def head(s: Stream) -> int:
    return s[0]


def tail(s: Stream) -> Stream:
    return s[1]()


def nth(s: Stream, i: int) -> int:
    for _ in range(i):
        s = tail(s)
    return head(s)


def count_from(n: int) -> Stream:
    return n, lambda: count_from(n + 1)


def sift(p: int, s: Stream) -> Stream:
    while (n := head(s)) % p == 0:
        s = tail(s)
    return n, lambda: sift(p, tail(s))


def sieve(s: Stream) -> Stream:
    p = head(s)
    return p, lambda: sieve(sift(p, tail(s)))


sys.setrecursionlimit(100_000)
print(nth(sieve(count_from(2)), int(input())))
