package.path = arg[0]:gsub("[^/]*$", "../?.lua;", 1) .. package.path
local experiment = require("lib.experiment")
local ms = require("monosplit")
local report = require("lib.report")

local ABOUT = [[
Shehu, Dong, Liu and Yao, Example 4.2: two diagonal operators on R^3
The paper also plots two methods that it does not state, Thong and Vinh's and Shehu's.
halpern_forward_backward stands in for them, with step 0.1 and the same anchor weight.
]]

local INERTIAS = { 0, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.33 }
local STARTS = {
  { x0 = { 1, 1, 1 }, counts = { 45, 45, 45, 45, 45, 44, 44, 44 } },
  { x0 = { 100, 100, 10 }, counts = { 3497, 3497, 3496, 3496, 3496, 3496, 3496, 3496 } },
  { x0 = { -100, 20, 1000 }, counts = { 23005, 23005, 23004, 23004, 23004, 23004, 23004, 23004 } },
}

local problem = ms.inclusion({
  A = ms.op.affine({ { 8, 0, 0 }, { 0, 5, 0 }, { 0, 0, 10 } }),
  B = ms.op.affine({ { 7, 0, 0 }, { 0, 6, 0 }, { 0, 0, 4 } }),
})

local DR = { method = "anchored_douglas_rachford", step = 0.2, relaxation = 0.5, inertia = 0.33 }
local STAND_IN = { method = "halpern_forward_backward", step = 0.1, inertia = 0 }

local function from(start, options)
  return experiment.with(options, {
    x0 = start.x0, anchor_weight = ms.schedule.power(1 / 25, 1),
    stop = { distance = 0.005, to = 0 }, tol = 0,
  })
end

experiment.run(ABOUT, function(options, draw)
  local header, columns, stand_in = { "inertia" }, { INERTIAS }, { 0 }
  for j, start in ipairs(experiment.cases(STARTS, options)) do
    local runs = ms.sweep(problem, from(start, DR), { inertia = INERTIAS })
    header[j + 1] = ("x0 = (%s)"):format(table.concat(start.x0, ", "))
    columns[j + 1] = experiment.counts(runs, start.counts)
    stand_in[j + 1] = experiment.counts(ms.compare(problem, { STAND_IN }, from(start, {})))[1]
  end
  report.columns("Table 2: updates, ours (published)", header, columns)
  report.table("halpern_forward_backward: updates", header, { stand_in })

  local runs = ms.compare(problem, { DR, STAND_IN }, from(STARTS[1], { history = true }))
  draw("dr_figure_2", runs, { y = "error", title = "Example 4.2, from " .. header[2] })
end, { experiment.QUICK })
