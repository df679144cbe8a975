local builder = require("monosplit.problems.builder")("variational_inequality")
local ms = require("monosplit.core")

--- x in the set with ⟨F(x), y − x⟩ ≥ 0 for every y in it.
---@param F userdata|function
---@param set userdata
---@return userdata problem
return function(F, set)
  if type(F) ~= "function" then
    builder:operator("F", "an operator or a function", F)
  else
    F = builder:call({ apply = "F" }, ms.operator, { name = "F", apply = F })
  end
  builder:operator("set", "an operator, such as ms.op.box(0, 1)", set)
  return builder:call({ A = "F", B = "set" }, ms.inclusion, { A = F, B = set })
end
