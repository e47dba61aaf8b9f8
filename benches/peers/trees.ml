type tree = Leaf | Node of tree * tree

let rec grow (depth : int) : tree = if depth = 0 then Leaf else Node (grow (depth - 1), grow (depth - 1))
let rec count : tree -> int = function Leaf -> 1 | Node (left, right) -> 1 + count left + count right
let rec churn (times : int) (total : int) : int =
  if times = 0 then total else churn (times - 1) (total + count (grow 14))

let () = let kept = grow 16 in let total = churn (read_int ()) 0 in print_int (total + count kept)
