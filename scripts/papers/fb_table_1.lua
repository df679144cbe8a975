package.path = arg[0]:gsub("[^/]*$", "../?.lua;", 1) .. package.path
local experiment = require("lib.experiment")
local report = require("lib.report")
local sensing = require("lib.sensing")

local ABOUT = "Cholamjiak and Shehu, Table 1: compressed sensing, with and without inertia\n"
  .. sensing.ASSUMPTIONS

local SIZES = { -- for 10, 20, ... 50 nonzeros, the published counts at inertia 0 and 0.5
  {
    m = 256,
    n = 512,
    counts = { { 1020, 623 }, { 1736, 1136 }, { 2412, 1732 }, { 3214, 2313 }, { 3982, 2996 } },
  },
  {
    m = 512,
    n = 1024,
    counts = { { 1523, 824 }, { 1834, 1214 }, { 2835, 1911 }, { 3536, 2712 }, { 4498, 3485 } },
  },
}

experiment.run(ABOUT, function(options)
  for _, size in ipairs(experiment.cases(SIZES, options)) do
    local rows = {}
    for i, published in ipairs(experiment.cases(size.counts, options)) do
      local count = sensing.draw(1, size.m, size.n, 10 * i)
      rows[i] = {
        10 * i,
        report.beside(count(0), published[1]),
        report.beside(count(0.5), published[2]),
      }
    end
    local caption = ("%d x %d: updates, ours (published)"):format(size.m, size.n)
    report.table(caption, { "nonzeros", "inertia 0", "inertia 0.5" }, rows)
  end
end, { experiment.QUICK })
