let rec fill (v : int array) (i : int) (seed : int) : unit =
  if i < Array.length v then (v.(i) <- seed; fill v (i + 1) (seed * 48271 mod 2147483647))

let swap (v : int array) (i : int) (j : int) : unit = let held = v.(i) in v.(i) <- v.(j); v.(j) <- held

let partition (v : int array) (low : int) (high : int) : int =
  let pivot = v.(high) and middle = ref low in
  for j = low to high - 1 do
    if v.(j) < pivot then (swap v !middle j; incr middle)
  done;
  swap v !middle high;
  !middle

let rec sort (v : int array) (low : int) (high : int) : unit =
  if low < high then (let middle = partition v low high in sort v low (middle - 1); sort v (middle + 1) high)

let () =
  let numbers = Array.make (read_int ()) 0 in
  fill numbers 0 1;
  sort numbers 0 (Array.length numbers - 1);
  print_int (Array.fold_left (fun sum number -> (sum * 31 + number) mod 1000003) 0 numbers)
