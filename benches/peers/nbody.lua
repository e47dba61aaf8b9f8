local sqrt = math.sqrt

---@type fun(i: integer): number[]
local function body(i)
  return { i * 3.0, 0.0, i * 0.25, 0.0, i == 0 and 0.0 or sqrt(13.0 / i), 0.0, i == 0 and 40.0 or 0.04 / i }
end

---@type fun(a: number[], b: number[])
local function attract(a, b)
  local dx, dy, dz = a[1] - b[1], a[2] - b[2], a[3] - b[3]
  local square = dx * dx + dy * dy + dz * dz
  local scale = 0.01 / (square * sqrt(square))
  local on_a, on_b = b[7] * scale, a[7] * scale
  a[4] = a[4] - dx * on_a
  a[5] = a[5] - dy * on_a
  a[6] = a[6] - dz * on_a
  b[4] = b[4] + dx * on_b
  b[5] = b[5] + dy * on_b
  b[6] = b[6] + dz * on_b
end

---@param b number[]
local function move(b)
  b[1] = b[1] + 0.01 * b[4]
  b[2] = b[2] + 0.01 * b[5]
  b[3] = b[3] + 0.01 * b[6]
end

local bodies = { body(0), body(1), body(2), body(3), body(4) }
for _ = 1, io.read("n") do
  for i = 1, 5 do
    for j = i + 1, 5 do attract(bodies[i], bodies[j]) end
  end
  for i = 1, 5 do move(bodies[i]) end
end
local x = 1000000.0 * bodies[5][1]
print(x < 0 and math.ceil(x) or math.floor(x))
