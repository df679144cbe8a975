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

local function count(start, options)
  options.x0 = start.x0
  options.anchor_weight = ms.schedule.power(1 / 25, 1)
  options.stop = { distance = 0.005, to = 0 }
  return experiment.solve(problem, options).iterations
end

experiment.run(ABOUT, function(options)
  local starts = experiment.cases(STARTS, options)
  local header, rows, stand_in = { "inertia" }, {}, { 0 }
  for i, inertia in ipairs(INERTIAS) do
    rows[i] = { inertia }
    for j, start in ipairs(starts) do
      local ours = count(start, {
        method = "anchored_douglas_rachford",
        step = 0.2,
        relaxation = 0.5,
        inertia = inertia,
      })
      rows[i][j + 1] = report.beside(ours, start.counts[i])
    end
  end
  for j, start in ipairs(starts) do
    header[j + 1] = ("x0 = (%s)"):format(table.concat(start.x0, ", "))
    stand_in[j + 1] = count(start, { method = "halpern_forward_backward", step = 0.1, inertia = 0 })
  end
  report.table("Table 2: updates, ours (published)", header, rows)
  report.table("halpern_forward_backward: updates", header, { stand_in })
end, { experiment.QUICK })
