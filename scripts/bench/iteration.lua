--- Time per iteration on Example 4.2 of Shehu, Dong, Liu and Yao. It has three unknowns, so this is
--- the cost of the driver and of calling an operator. The peer is the same loop in plain Lua.
local measure = require("measure")
local ms = require("monosplit")

local A, B, START = { 8, 5, 10 }, { 7, 6, 4 }, { -100, 20, 1000 }
local STEP, RELAXATION, ANCHOR_SCALE, RADIUS = 0.2, 0.5, 1 / 25, 0.005
local PUBLISHED_UPDATES = 23005

local function built_in(d)
  return ms.op.affine(ms.matrix({ { d[1], 0, 0 }, { 0, d[2], 0 }, { 0, 0, d[3] } }))
end

local function resolvent_of(d)
  return function(x, step, out)
    for i = 1, #d do
      out[i] = x[i] / (1 + step * d[i])
    end
  end
end

local function in_lua(d)
  return ms.operator({ resolvent = resolvent_of(d) })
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

local function plain_loop()
  local resolve_A, resolve_B = resolvent_of(A), resolvent_of(B)
  local x, y, reflected, u, v = { table.unpack(START) }, {}, {}, {}, {}
  for k = 1, 2 * PUBLISHED_UPDATES do
    local weight, squares = ANCHOR_SCALE / k, 0
    for i = 1, #x do
      y[i] = weight * START[i] + (1 - weight) * x[i]
    end
    resolve_B(y, STEP, u)
    for i = 1, #x do
      reflected[i] = 2 * u[i] - y[i]
    end
    resolve_A(reflected, STEP, v)
    for i = 1, #x do
      x[i] = y[i] + RELAXATION * (v[i] - u[i])
      squares = squares + x[i] * x[i]
    end
    if math.sqrt(squares) <= RADIUS then
      return k
    end
  end
end

return function()
  local runs = { solve_with(built_in), solve_with(in_lua), plain_loop }
  for _, run in ipairs(runs) do
    assert(run() == PUBLISHED_UPDATES, "the number of updates differs from the published one")
  end
  local built_in_time, lua_time, plain_time = measure.medians(table.unpack(runs))
  local function row(label, time)
    measure.row(label, time / PUBLISHED_UPDATES, plain_time / PUBLISHED_UPDATES)
  end
  measure.heading("One iteration of Example 4.2", "plain Lua")
  row("built-in operators", built_in_time)
  row("operators written in Lua", lua_time)
end
