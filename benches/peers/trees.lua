---@alias Tree false | [Tree, Tree]

---@type fun(depth: integer): Tree
local function grow(depth)
  if depth == 0 then return false end
  return { grow(depth - 1), grow(depth - 1) }
end

---@type fun(tree: Tree): integer
local function count(tree)
  if not tree then return 1 end
  return 1 + count(tree[1]) + count(tree[2])
end

local kept, total = grow(16), 0
for _ = 1, io.read("n") do total = total + count(grow(14)) end
print(total + count(kept))
