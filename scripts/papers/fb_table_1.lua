package.path = arg[0]:gsub("[^/]*$", "../?.lua;", 1) .. package.path
local experiment = require("lib.experiment")
local ms = require("monosplit")
local report = require("lib.report")
local sensing = require("lib.sensing")

local ABOUT = "Cholamjiak and Shehu, Table 1: compressed sensing, with and without inertia\n"
  .. sensing.ASSUMPTIONS

local INERTIAS, HEADER = { 0, 0.5 }, { "nonzeros", "inertia 0", "inertia 0.5" }
local SIZES = { -- for 10, 20, ... 50 nonzeros, the published counts at the two inertias
  { m = 256, n = 512,
    counts = { { 1020, 623 }, { 1736, 1136 }, { 2412, 1732 }, { 3214, 2313 }, { 3982, 2996 } } },
  { m = 512, n = 1024,
    counts = { { 1523, 824 }, { 1834, 1214 }, { 2835, 1911 }, { 3536, 2712 }, { 4498, 3485 } } },
}

experiment.run(ABOUT, function(options, draw)
  for j, size in ipairs(experiment.cases(SIZES, options)) do
    local rows = {}
    for i, published in ipairs(experiment.cases(size.counts, options)) do
      local runs = sensing.sweep(1, size, 10 * i, INERTIAS)
      rows[i] = { 10 * i, table.unpack(experiment.counts(runs, published)) }
    end
    report.table(("%d x %d: updates, ours (published)"):format(size.m, size.n), HEADER, rows)

    local runs, problem = sensing.sweep(1, size, 10, INERTIAS, true)
    local title = ("%d × %d, 10 nonzeros"):format(size.m, size.n)
    local least = ms.solve(problem).objective
    draw("fb_figure_" .. 2 * j - 1, runs, { y = "objective", optimum = least, title = title })
    draw("fb_figure_" .. 2 * j, runs, { y = "error", ylabel = "distance to signal", title = title })
  end
end, { experiment.QUICK })
