let rec fib (n : int) : int = if n < 2 then n else fib (n - 1) + fib (n - 2)
let () = print_int (fib (read_int ()))
