---@type fun(n: integer): boolean
local even

---@param n integer
local function odd(n)
  if n == 0 then return false end
  return even(n - 1)
end

function even(n)
  if n == 0 then return true end
  return odd(n - 1)
end

print(even(io.read("n")) and 1 or 0)
