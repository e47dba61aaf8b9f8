let body (i : int) : float array =
  let k = float_of_int i in
  [| k *. 3.0; 0.0; k *. 0.25; 0.0; (if i = 0 then 0.0 else sqrt (13.0 /. k)); 0.0; (if i = 0 then 40.0 else 0.04 /. k) |]

let attract (a : float array) (b : float array) : unit =
  let dx = a.(0) -. b.(0) and dy = a.(1) -. b.(1) and dz = a.(2) -. b.(2) in
  let square = (dx *. dx) +. (dy *. dy) +. (dz *. dz) in
  let scale = 0.01 /. (square *. sqrt square) in
  let on_a = b.(6) *. scale and on_b = a.(6) *. scale in
  a.(3) <- a.(3) -. (dx *. on_a);
  a.(4) <- a.(4) -. (dy *. on_a);
  a.(5) <- a.(5) -. (dz *. on_a);
  b.(3) <- b.(3) +. (dx *. on_b);
  b.(4) <- b.(4) +. (dy *. on_b);
  b.(5) <- b.(5) +. (dz *. on_b)

let move (b : float array) : unit =
  b.(0) <- b.(0) +. (0.01 *. b.(3));
  b.(1) <- b.(1) +. (0.01 *. b.(4));
  b.(2) <- b.(2) +. (0.01 *. b.(5))

let () =
  let bodies = Array.init 5 body in
  for _ = 1 to read_int () do
    for i = 0 to 4 do
      for j = i + 1 to 4 do attract bodies.(i) bodies.(j) done
    done;
    for i = 0 to 4 do move bodies.(i) done
  done;
  print_int (int_of_float (1000000.0 *. bodies.(4).(0)))
