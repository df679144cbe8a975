--- The LASSO.
local ms = require("monosplit.core")

--- The problem of minimizing ½‖Dx − b‖² + weight·‖x‖₁.
---@param D any a matrix or a linear map
---@param b any a vector
---@param weight any a number, or one for each entry of x
---@return any problem
return function(D, b, weight)
  return ms.inclusion({ A = ms.op.least_squares(D, b), B = ms.op.l1(weight) })
end
