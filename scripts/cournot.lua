--- A Nash–Cournot market as a variational inequality, with its operator written in Lua.
--- To adapt it, copy it together with lib/cli.lua.
local ms = require("monosplit")

package.path = arg[0]:gsub("[^/]*$", "?.lua;", 1) .. package.path -- lua5.4 does not look here
local cli = require("lib.cli")

-- Firm i's marginal cost at output q is COST[i] + (q/CAPACITY)^(1/BETA[i]).
local COST, BETA, CAPACITY = { 10, 8, 6, 4, 2 }, { 1.2, 1.1, 1, 0.9, 0.8 }, 5

local command = cli.command({
  name = "cournot.lua",
  operands = "",
  about = [[
Finds the outputs at which none of five firms gains by changing its own, in the market of Murphy,
Sherali and Soyster. At a total output Q the price is (demand/Q)^(1/elasticity).
]],
  options = {
    { "demand", value = "D", read = cli.positive, default = 5000, help = "sales at price 1" },
    { "elasticity", value = "E", read = cli.positive, default = 1.1, help = "of the demand" },
    { "method", value = "NAME", default = "auto", help = "one that only evaluates the operator" },
    { "tol", value = "T", read = cli.positive, default = 1e-10, help = "the tolerance" },
  },
})

command:run(arg, function(options, operands)
  if #operands > 0 then
    cli.refuse("takes no operands, got '%s'", operands[1])
  end

  local function price(total)
    return (options.demand / total) ^ (1 / options.elasticity)
  end

  -- Each firm's marginal cost less its marginal revenue. It is not defined for negative outputs.
  local function marginal_loss(q, out)
    local total = q:sum()
    local p = price(total)
    for i = 1, #q do
      local revenue = p - q[i] * p / (options.elasticity * total)
      out[i] = COST[i] + (q[i] / CAPACITY) ^ (1 / BETA[i]) - revenue
    end
  end

  local market = ms.problems.variational_inequality(marginal_loss, ms.op.nonnegative())
  local start = 10 * ms.ones(#COST)
  local result = ms.solve(market, { x0 = start, method = options.method, tol = options.tol })

  print(result)
  print("\nfirm        output")
  for i = 1, #COST do
    print(("%4d  %12.8f"):format(i, result.x[i]))
  end
  print(("\nprice: %.8f"):format(price(result.x:sum())))
  return result.status == "converged" and 0 or 1
end)
