type stream = Cons of int * (unit -> stream)

let head (Cons (n, _)) : int = n
let tail (Cons (_, rest)) : stream = rest ()
let rec nth (s : stream) (i : int) : int = if i = 0 then head s else nth (tail s) (i - 1)
let rec from (n : int) : stream = Cons (n, fun () -> from (n + 1))
let rec sift (p : int) (s : stream) : stream =
  let n = head s in
  if n mod p = 0 then sift p (tail s) else Cons (n, fun () -> sift p (tail s))
let rec sieve (s : stream) : stream = let p = head s in Cons (p, fun () -> sieve (sift p (tail s)))
let () = print_int (nth (sieve (from 2)) (read_int ()))
