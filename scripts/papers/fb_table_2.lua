package.path = arg[0]:gsub("[^/]*$", "../?.lua;", 1) .. package.path
local cli = require("lib.cli")
local experiment = require("lib.experiment")
local ms = require("monosplit")
local report = require("lib.report")
local sensing = require("lib.sensing")

local ABOUT = "Cholamjiak and Shehu, Table 2: compressed sensing with 50 nonzeros, by inertia\n"
  .. sensing.ASSUMPTIONS
  .. "The paper averages ten draws, as --draws 10 does.\n"

local INERTIAS = { 0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9 }
local SIZES = {
  { m = 256, n = 512,
    means = { 1825.2, 1651.8, 1456.2, 1372.7, 1235.5, 1138.7, 1059.5, 936.1, 847.2, 796.3 } },
  { m = 512, n = 1024,
    means = { 2566.7, 2013.5, 1947.4, 1825.3, 1636.4, 1457.2, 1236.2, 1120.6, 1021.5, 978.5 } },
}

experiment.run(ABOUT, function(options)
  local inertias = experiment.cases(INERTIAS, options)
  local header, columns = { "inertia" }, { inertias }
  for j, size in ipairs(experiment.cases(SIZES, options)) do
    local totals = ms.zeros(#inertias)
    for seed = 1, options.draws do
      local runs = sensing.sweep(seed, size, 50, inertias)
      totals:axpy(1, experiment.counts(runs))
    end
    header[j + 1], columns[j + 1] = ("%d x %d"):format(size.m, size.n), {}
    for i = 1, #inertias do
      columns[j + 1][i] = report.beside(totals[i] / options.draws, size.means[i])
    end
  end
  local caption = ("Mean updates, ours (published); draws: %d"):format(options.draws)
  report.columns(caption, header, columns)
end, {
  experiment.QUICK,
  { "draws", value = "N", read = cli.count, default = 1, help = "the problems to average over" },
})
