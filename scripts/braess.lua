--- Traffic equilibrium as a variational inequality on route flows, with its operator in Lua.
--- To adapt it, copy it together with lib/cli.lua.
local ms = require("monosplit")

package.path = arg[0]:gsub("[^/]*$", "?.lua;", 1) .. package.path -- lua5.4 does not look here
local cli = require("lib.cli")

-- From S to T, by way of A or B or both. A link's time depends on its flow x.
local LINKS = {
  { name = "S-A", time = function(x) return 10 * x end },
  { name = "S-B", time = function(x) return 50 + x end },
  { name = "A-T", time = function(x) return 50 + x end },
  { name = "A-B", time = function(x) return 10 + x end },
  { name = "B-T", time = function(x) return 10 * x end },
}
local ROUTES = { "S-A-T", "S-B-T", "S-A-B-T" }

local command = cli.command({
  name = "braess.lua",
  operands = "",
  about = [[
Finds the flows at which no driver in Braess's network has a quicker route, with and without the
shortcut A-B. At the default demand, closing the shortcut makes every journey quicker.
]],
  options = {
    { "demand", value = "D", read = cli.positive, default = 6, help = "the flow from S to T" },
    { "method", value = "NAME", default = "auto", help = "the method" },
    { "tol", value = "T", read = cli.positive, default = 1e-10, help = "the tolerance" },
  },
})

--- Solves for the flows on these routes and prints them. Returns whether that converged.
---@param title string
---@param routes string[]
---@param options table<string, any>
---@return boolean
local function equilibrate(title, routes, options)
  local uses = ms.matrix(#LINKS, #routes, function(link, route)
    return routes[route]:find(LINKS[link].name, 1, true) and 1 or 0
  end)

  local function link_times(flows)
    local times = {}
    for i, link in ipairs(LINKS) do
      times[i] = link.time(flows[i])
    end
    return times
  end

  local route_times = ms.operator({ apply = link_times }):compose(uses)
  local problem = ms.problems.variational_inequality(route_times, ms.op.simplex(options.demand))
  local result = ms.solve(problem, { method = options.method, tol = options.tol })

  local row, flows = "  %-8s %12.6f %12.6f", uses * result.x
  print(("%s: %s\n  %-8s %12s %12s"):format(title, result.status, "", "flow", "time"))
  for i, link in ipairs(LINKS) do
    print(row:format(link.name, flows[i], link.time(flows[i])))
  end
  for i, time in ipairs(route_times(result.x):totable()) do
    print(row:format(routes[i], result.x[i], time))
  end
  return result.status == "converged"
end

command:run(arg, function(options, operands)
  if #operands > 0 then
    cli.refuse("takes no operands, got '%s'", operands[1])
  end
  local open = equilibrate("With the shortcut", ROUTES, options)
  local closed = equilibrate("\nWithout it", { ROUTES[1], ROUTES[2] }, options)
  return open and closed and 0 or 1
end)
