from math import sqrt


def body(i: int) -> list[float]:
    return [i * 3.0, 0.0, i * 0.25, 0.0, sqrt(13.0 / i) if i else 0.0, 0.0, 0.04 / i if i else 40.0]


def attract(a: list[float], b: list[float]) -> None:
    dx, dy, dz = a[0] - b[0], a[1] - b[1], a[2] - b[2]
    square = dx * dx + dy * dy + dz * dz
    scale = 0.01 / (square * sqrt(square))
    on_a, on_b = b[6] * scale, a[6] * scale
    a[3] -= dx * on_a
    a[4] -= dy * on_a
    a[5] -= dz * on_a
    b[3] += dx * on_b
    b[4] += dy * on_b
    b[5] += dz * on_b


def move(b: list[float]) -> None:
    b[0] += 0.01 * b[3]
    b[1] += 0.01 * b[4]
    b[2] += 0.01 * b[5]


def main(ticks: int) -> int:
    bodies = [body(i) for i in range(5)]
    for _ in range(ticks):
        for i in range(5):
            for j in range(i + 1, 5):
                attract(bodies[i], bodies[j])
        for each in bodies:
            move(each)
    return int(1000000.0 * bodies[4][0])


print(main(int(input())))
