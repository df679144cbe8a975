package.path = arg[0]:gsub("[^/]*$", "../?.lua;", 1) .. package.path
local experiment = require("lib.experiment")
local report = require("lib.report")
local sensing = require("lib.sensing")

local ABOUT = "Cholamjiak and Shehu, Table 1: compressed sensing, with and without inertia\n"
  .. sensing.ASSUMPTIONS

local HEADER = { "nonzeros", "inertia 0", "inertia 0.5" }
local SIZES = { -- for 10, 20, ... 50 nonzeros, the published counts at the two inertias
  { m = 256, n = 512,
    counts = { { 1020, 623 }, { 1736, 1136 }, { 2412, 1732 }, { 3214, 2313 }, { 3982, 2996 } } },
  { m = 512, n = 1024,
    counts = { { 1523, 824 }, { 1834, 1214 }, { 2835, 1911 }, { 3536, 2712 }, { 4498, 3485 } } },
}

experiment.run(ABOUT, function(options, draw)
  for j, size in ipairs(experiment.cases(SIZES, options)) do
    local name, rows, sweeps = ("%d x %d"):format(size.m, size.n), {}, {}
    for i, published in ipairs(experiment.cases(size.counts, options)) do
      sweeps[i] = sensing.sweep(1, size, 10 * i, { 0, 0.5 }, i == 1)
      rows[i] = { 10 * i, table.unpack(experiment.counts(sweeps[i], published)) }
    end
    report.table(name .. ": updates, ours (published)", HEADER, rows)
    draw("fb_figure_" .. 2 * j - 1, sweeps[1], { y = "objective", title = name .. ", 10 nonzeros" })
    draw("fb_figure_" .. 2 * j, sweeps[1], { y = "error", title = name .. ", 10 nonzeros" })
  end
end, { experiment.QUICK })
