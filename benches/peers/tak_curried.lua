---@type fun(x: integer): fun(y: integer): fun(z: integer): integer
local function tak(x)
  return function(y)
    return function(z)
      if y < x then return tak(tak(x - 1)(y)(z))(tak(y - 1)(z)(x))(tak(z - 1)(x)(y)) end
      return z
    end
  end
end

local n = io.read("n")
print(tak(3 * n)(2 * n)(n))
