package.path = arg[0]:gsub("[^/]*$", "../?.lua;", 1) .. package.path
local experiment = require("lib.experiment")
local ms = require("monosplit")
local report = require("lib.report")

local ABOUT = [[
Cholamjiak and Shehu, Section 4.2: the time-periodic p-Laplacian
The paper runs no experiment here. We choose u, derive f and beta from it, and refine the grid.
]]

local C, EPSILON, R, A = 0.1, 1, 1.4, 0.5
local TURN = 2 * math.pi

-- u = eˢ·swing(t), with s = x on the interval and s = 0.6x + 0.8y on the unit square.
local function swing(t)
  return 1 + math.sin(TURN * t) / 2
end

local function manufactured(p, on_square)
  local cx, cy = on_square and 0.6 or 1, on_square and 0.8 or 0
  local integral = (math.exp(cx) - 1) / cx * (on_square and (math.exp(cy) - 1) / cy or 1)
  local function exact(x, y, t)
    return math.exp(cx * x + cy * y) * swing(t)
  end
  local function f(x, y, t)
    local u, rate = exact(x, y, t), TURN * math.cos(TURN * t) / 2 -- |∇u| = u too
    local divergence = (C + u ^ 2) ^ (p / 2 - 2) * (C + (p - 1) * u ^ 2) * u
    return (u / swing(t) + A * integral) * rate - divergence + EPSILON * u ^ (R - 1) + u
  end
  -- β is the cube, moved to where it meets the outward flux. A corner averages its two sides.
  local function beta(v, x, y, t)
    local u = exact(x, y, t)
    local nx, ny = x == 0 and -1 or x // 1, on_square and (y == 0 and -1 or y // 1) or 0
    local flux = (C + u ^ 2) ^ (p / 2 - 1) * u * (cx * nx + cy * ny) / (nx ^ 2 + ny ^ 2)
    return v ^ 3 - u ^ 3 - flux
  end
  if on_square then
    return exact, f, beta
  end
  return function(x, t) return exact(x, 0, t) end,
    function(x, t) return f(x, 0, t) end,
    function(v, x, t) return beta(v, x, 0, t) end
end

local function relative_error(p, on_square, n)
  local exact, f, beta = manufactured(p, on_square)
  local problem = ms.problems.p_laplacian({
    p = p, C = C, epsilon = EPSILON, r = R, a = A, f = f, beta = beta,
    domain = on_square and { { 0, 1 }, { 0, 1 } } or { 0, 1 }, cells = n, steps = 2 * n,
  })
  local grid = problem.grid
  -- With g = u, a step of 1 and no anchor, the first update is the solution.
  local method = { method = "halpern_forward_backward", step = 1, anchor_weight = 0 }
  local result, u = ms.solve(problem, method), grid:vector(exact)
  assert(result.status == "converged", result.status)
  return (result.x - u):norm() / u:norm()
end

experiment.run(ABOUT, function(options)
  local rows = {}
  for _, domain in ipairs(experiment.cases({ "interval", "square" }, options)) do
    local grids = domain == "square" and { 4, 8, 16 } or { 16, 32, 64 }
    for _, p in ipairs({ 1.8, 3 }) do
      local previous
      for _, n in ipairs(experiment.cases(grids, options)) do
        local err = relative_error(p, domain == "square", n)
        local order = previous and ("%.2f"):format(math.log(previous / err, 2)) or "-"
        rows[#rows + 1] = { domain, p, n, 2 * n, ("%.2e"):format(err), order }
        previous = err
      end
    end
  end
  local header = { "domain", "p", "cells", "steps", "relative error", "order" }
  report.table("Against the chosen solution", header, rows)
end, { experiment.QUICK })
