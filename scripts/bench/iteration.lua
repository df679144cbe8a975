--- Time per iteration on Example 4.2 of Shehu, Dong, Liu and Yao. It has three unknowns, so this is
--- the cost of the driver and of calling an operator. The peer is the same loop in NumPy.
local measure = require("measure")
local ms = require("monosplit")
local peer = require("peer")

local A, B, START = { 8, 5, 10 }, { 7, 6, 4 }, { -100, 20, 1000 }
local STEP, RELAXATION, ANCHOR_SCALE, RADIUS = 0.2, 0.5, 1 / 25, 0.005
local PUBLISHED_UPDATES = 23005

local function built_in(d)
  return ms.op.affine(ms.matrix({ { d[1], 0, 0 }, { 0, d[2], 0 }, { 0, 0, d[3] } }))
end

local function in_lua(d)
  return ms.operator({
    resolvent = function(x, step, out)
      for i = 1, #d do
        out[i] = x[i] / (1 + step * d[i])
      end
    end,
  })
end

local function solve_with(diagonal)
  local problem = ms.inclusion({ A = diagonal(A), B = diagonal(B) })
  local options = {
    method = "anchored_douglas_rachford",
    x0 = START,
    step = STEP,
    relaxation = RELAXATION,
    inertia = 0,
    anchor_weight = ms.schedule.power(ANCHOR_SCALE, 1),
    stop = { distance = RADIUS, to = 0 },
  }
  return function()
    return ms.solve(problem, options).iterations
  end
end

return function()
  local theirs = peer.run("iteration")
  assert(theirs.updates == PUBLISHED_UPDATES, "NumPy's updates differ from the published number")
  measure.heading("Example 4.2, 23,005 updates", "NumPy")
  for _, row in ipairs({ { "built-in", built_in, 100 }, { "Lua", in_lua, 10 } }) do
    local solve = solve_with(row[2])
    assert(solve() == PUBLISHED_UPDATES, "the updates differ from the published number")
    measure.row(row[1] .. " operators", measure.medians(solve), theirs.seconds, row[3])
  end
end
