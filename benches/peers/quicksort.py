def fill(v: list[int], seed: int) -> None:
    for i in range(len(v)):
        v[i] = seed
        seed = seed * 48271 % 2147483647


def swap(v: list[int], i: int, j: int) -> None:
    v[i], v[j] = v[j], v[i]


def partition(v: list[int], low: int, high: int) -> int:
    pivot, middle = v[high], low
    for j in range(low, high):
        if v[j] < pivot:
            swap(v, middle, j)
            middle += 1
    swap(v, middle, high)
    return middle


def sort(v: list[int], low: int, high: int) -> None:
    if low < high:
        middle = partition(v, low, high)
        sort(v, low, middle - 1)
        sort(v, middle + 1, high)


def main(size: int) -> int:
    numbers, total = [0] * size, 0
    fill(numbers, 1)
    sort(numbers, 0, size - 1)
    for number in numbers:
        total = (total * 31 + number) % 1000003
    return total


print(main(int(input())))
