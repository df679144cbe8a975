--- One matrix in each form that takes a different path through the linear solvers.
local ms = require("monosplit")

local maps = {}

--- The nonzero entries of a dense matrix, stored sparsely.
function maps.sparse(M)
  local is, js, values = {}, {}, {}
  for i, row in ipairs(M:totable()) do
    for j, value in ipairs(row) do
      if value ~= 0 then
        is[#is + 1], js[#js + 1], values[#values + 1] = i, j, value
      end
    end
  end
  local m, n = M:shape()
  return ms.sparse(m, n, is, js, values)
end

--- T plus a zero map that passes through an outer product too large to assemble.
function maps.matrix_free(T)
  local size, domain, codomain = 4200, T:domain(), T:codomain()
  local outer = ms.linear.matrix(ms.matrix(size, 1)) * ms.matrix(1, size)
  local into = ms.linear.matrix(ms.sparse(size, #domain, {}, {}, {}), domain)
  local back = ms.linear.matrix(ms.sparse(#codomain, size, {}, {}, {}), nil, codomain)
  return T + back * outer * into
end

--- Functions from a dense matrix and two optional spaces to a map.
maps.forms = {
  dense = ms.linear.matrix,
  sparse = function(M, ...)
    return ms.linear.matrix(maps.sparse(M), ...)
  end,
  ["matrix-free"] = function(M, ...)
    return maps.matrix_free(ms.linear.matrix(M, ...))
  end,
}

--- The sparse n×n matrix with these three diagonals.
function maps.tridiagonal(n, below, on, above)
  local is, js, values = {}, {}, {}
  for i = 1, n do
    for offset, value in ipairs({ below, on, above }) do
      local j = i + offset - 2
      if j >= 1 and j <= n then
        is[#is + 1], js[#js + 1], values[#values + 1] = i, j, value
      end
    end
  end
  return ms.sparse(n, n, is, js, values)
end

return maps
