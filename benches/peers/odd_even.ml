let rec odd (n : int) : bool = if n = 0 then false else even (n - 1)
and even (n : int) : bool = if n = 0 then true else odd (n - 1)

let () = print_int (if even (read_int ()) then 1 else 0)
