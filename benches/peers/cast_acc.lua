---@alias Step fun(x: integer): integer

---@type fun(f: Step): fun(times: integer): Step
local function wrap(f)
  return function(times)
    if times == 0 then return f end
    return wrap(f)(times - 1)
  end
end

local step = wrap(function(x) return x + 3 end)(1000)

---@type fun(times: integer): fun(total: integer): integer
local function use(times)
  return function(total)
    if times == 0 then return total end
    return use(times - 1)(step(total))
  end
end

print(use(io.read("n"))(0))
