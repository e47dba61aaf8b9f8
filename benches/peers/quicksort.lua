---@type fun(v: integer[], size: integer, i: integer, seed: integer)
local function fill(v, size, i, seed)
  if i <= size then
    v[i] = seed
    return fill(v, size, i + 1, seed * 48271 % 2147483647)
  end
end

---@type fun(v: integer[], i: integer, j: integer)
local function swap(v, i, j) v[i], v[j] = v[j], v[i] end

---@type fun(v: integer[], low: integer, high: integer): integer
local function partition(v, low, high)
  local pivot, middle = v[high], low
  for j = low, high - 1 do
    if v[j] < pivot then
      swap(v, middle, j)
      middle = middle + 1
    end
  end
  swap(v, middle, high)
  return middle
end

---@type fun(v: integer[], low: integer, high: integer)
local function sort(v, low, high)
  if low < high then
    local middle = partition(v, low, high)
    sort(v, low, middle - 1)
    return sort(v, middle + 1, high)
  end
end

local size, numbers, sum = io.read("n"), {}, 0
fill(numbers, size, 1, 1)
sort(numbers, 1, size)
for i = 1, size do sum = (sum * 31 + numbers[i]) % 1000003 end
print(sum)
