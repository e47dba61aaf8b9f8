let rec wrap (f : int -> int) (times : int) : int -> int = if times = 0 then f else wrap f (times - 1)
let step : int -> int = wrap (fun x -> x + 3) 1000
let rec use (times : int) (total : int) : int = if times = 0 then total else use (times - 1) (step total)
let () = print_int (use (read_int ()) 0)
