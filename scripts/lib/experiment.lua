--- What the scripts in papers/ share, apart from printing.
local cli = require("lib.cli")
local figures = require("lib.figures")
local ms = require("monosplit")
local report = require("lib.report")

local experiment = {}

--- Reads the command line, prints `about`, calls `main`, and exits.
---@param about string a title line, and what the experiment assumes
---@param main fun(options: table<string, any>, draw: fun(name: string, data: table, plot: table))
---@param options? cli.Option[]
function experiment.run(about, main, options)
  options = options or {}
  local command = cli.command({
    name = arg[0]:match("[^/]*$"),
    operands = "",
    about = about,
    options = table.move(figures.OPTIONS, 1, #figures.OPTIONS, #options + 1, options),
  })
  command:run(arg, function(chosen, operands)
    if #operands > 0 then
      cli.refuse("unexpected argument '%s'", operands[1])
    end
    ms.threads(1) -- so that sums round alike, whatever the number of cores
    report.heading(about)
    main(chosen, figures.drawer(chosen))
  end)
end

--- The option of the scripts that take more than a moment.
---@type cli.Option
experiment.QUICK = { "quick", help = "run only the first, smallest cases" }

--- The cases to run: all of them, or with --quick the first `count` (default 1).
---@generic T
---@param cases T[]
---@param options { quick?: boolean }
---@param count? integer
---@return T[]
function experiment.cases(cases, options, count)
  return options.quick and { table.unpack(cases, 1, count or 1) } or cases
end

--- A new table with the options of both.
---@param options table
---@param more table
---@return table
function experiment.with(options, more)
  local all = {}
  for _, part in ipairs({ options, more }) do
    for name, value in pairs(part) do
      all[name] = value
    end
  end
  return all
end

--- The updates that each run of a comparison took, with any published counts beside them.
--- A run not ended by its `stop` or `callback` is an error, so a limit never passes for a count.
---@param runs monosplit.Comparison
---@param published? number[]
---@return (integer|string)[]
function experiment.counts(runs, published)
  local counts = {}
  for i, run in ipairs(runs) do
    if run.status ~= "stopped" then
      local message = "%s ended with '%s', before its stopping rule held"
      error(run.error or message:format(run.label, run.status), 0)
    end
    counts[i] = published and report.beside(run.iterations, published[i]) or run.iterations
  end
  return counts
end

--- A vector of n entries, of which `nonzeros` are uniform on [-2, 2].
---@param n integer
---@param nonzeros integer
function experiment.sparse_signal(rng, n, nonzeros)
  local signal, values = ms.zeros(n), rng:uniform(nonzeros, -2, 2)
  for j, i in ipairs(rng:sample(n, nonzeros)) do
    signal[i] = values[j]
  end
  return signal
end

--- The vector with white noise added, at a signal-to-noise ratio of 40 dB.
function experiment.with_noise(rng, clean)
  return clean + 0.01 * clean:norm() / math.sqrt(#clean) * rng:normal(#clean)
end

return experiment
