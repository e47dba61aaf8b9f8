---@alias Stream [integer, fun(): Stream]

---@param s Stream
local function head(s) return s[1] end

---@param s Stream
local function tail(s) return s[2]() end

---@type fun(s: Stream): fun(i: integer): integer
local function nth(s)
  return function(i)
    if i == 0 then return head(s) end
    return nth(tail(s))(i - 1)
  end
end

---@type fun(n: integer): Stream
local function from(n) return { n, function() return from(n + 1) end } end

---@type fun(p: integer): fun(s: Stream): Stream
local function sift(p)
  return function(s)
    local n = head(s)
    if n % p == 0 then return sift(p)(tail(s)) end
    return { n, function() return sift(p)(tail(s)) end }
  end
end

---@type fun(s: Stream): Stream
local function sieve(s)
  local p = head(s)
  return { p, function() return sieve(sift(p)(tail(s))) end }
end

print(nth(sieve(from(2)))(io.read("n")))
