from typing import Optional

Tree = Optional[tuple["Tree", "Tree"]]


def grow(depth: int) -> Tree:
    return None if depth == 0 else (grow(depth - 1), grow(depth - 1))


def count(tree: Tree) -> int:
    return 1 if tree is None else 1 + count(tree[0]) + count(tree[1])


kept: Tree = grow(16)
print(sum(count(grow(14)) for _ in range(int(input()))) + count(kept))
