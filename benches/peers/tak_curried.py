from typing import Callable


def tak(x: int) -> Callable[[int], Callable[[int], int]]:
    return lambda y: lambda z: tak(tak(x - 1)(y)(z))(tak(y - 1)(z)(x))(tak(z - 1)(x)(y)) if y < x else z


n: int = int(input())
print(tak(3 * n)(2 * n)(n))
