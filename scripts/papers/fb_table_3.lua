package.path = arg[0]:gsub("[^/]*$", "../?.lua;", 1) .. package.path
local experiment = require("lib.experiment")
local ms = require("monosplit")
local report = require("lib.report")

local ABOUT = [[
Cholamjiak and Shehu, Table 3: a half-space of L2[0, 2 pi]
This table does not reproduce. The data term, read literally, has the gradient x/4. The step is not
given: we take 2, and the anchor weight and inertia budget of the paper's other tables.
]]

local INERTIAS = { 0, 0.2, 0.4, 0.6, 0.8 }

local function starts(t)
  return {
    { name = "11t^2, 7t^3", x0 = 11 * t ^ 2, x1 = 7 * t ^ 3, counts = { 199, 160, 119, 69, 67 } },
    { name = "t^2, 2t^3 + t", x0 = t ^ 2, x1 = 2 * t ^ 3 + t, counts = { 162, 134, 104, 63, 53 } },
    { name = "t^2, 3 sin(t)", x0 = t ^ 2, x1 = 3 * t:sin(), counts = { 130, 118, 96, 61, 55 } },
    { name = "t^3, 2 exp(t)", x0 = t ^ 3, x1 = 2 * t:exp(), counts = { 195, 163, 125, 75, 63 } },
  }
end

local function identity_on(nodes)
  return ms.space.L2(0, 2 * math.pi, nodes):vector(function(t) return t end)
end

local function sweep(t, start, inertias)
  return ms.sweep(ms.inclusion({ A = ms.op.affine(1 / 4), B = ms.op.halfspace(t:exp(), 1) }), {
    method = "halpern_forward_backward", x0 = start.x0, x1 = start.x1, step = 2,
    inertia_budget = ms.schedule.power(1, 1.1), anchor_weight = ms.schedule.power(0.01, 1),
    stop = { step = 1e-5 }, tol = 0,
  }, { inertia = inertias })
end

experiment.run(ABOUT, function()
  local t, header, columns, rows = identity_on(64), { "inertia \\ x0, x1" }, { INERTIAS }, {}
  for j, start in ipairs(starts(t)) do
    header[j + 1] = start.name
    columns[j + 1] = experiment.counts(sweep(t, start, INERTIAS), start.counts)
  end
  report.columns("Table 3, on 64 Gauss nodes: updates, ours (published)", header, columns)

  header[1] = "nodes \\ x0, x1"
  for i, nodes in ipairs({ 2, 4, 16, 64, 256 }) do
    t, rows[i] = identity_on(nodes), { nodes }
    for j, start in ipairs(starts(t)) do
      rows[i][j + 1] = experiment.counts(sweep(t, start, { 0 }))[1]
    end
  end
  report.table("Finer grids: updates with no inertia", header, rows)
end)
