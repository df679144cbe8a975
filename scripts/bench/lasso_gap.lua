--- The relative duality gap of a LASSO at x. The residual, shrunk until it is dual feasible, gives
--- the bound, so the check owes nothing to the solver that found x.
---@param D monosplit.Matrix
---@param b monosplit.Vector
---@param weight number
---@param x monosplit.Vector
---@return number
return function(D, b, weight, x)
  local residual = b - D * x
  local objective = residual:dot(residual) / 2 + weight * x:abs():sum()
  local y = math.min(1, weight / (D:adjoint() * residual):abs():max()) * residual
  return (objective - b:dot(y) + y:dot(y) / 2) / objective
end
