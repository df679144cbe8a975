--- What the scripts in papers/ share, apart from printing.
local cli = require("lib.cli")
local ms = require("monosplit")
local report = require("lib.report")

local experiment = {}

--- Reads the command line, prints `about`, calls `main` with the options, and exits.
---@param about string a title line, and what the experiment assumes
---@param main fun(options: table<string, any>)
---@param options? cli.Option[]
function experiment.run(about, main, options)
  local command = cli.command({
    name = arg[0]:match("[^/]*$"),
    operands = "",
    about = about,
    options = options or {},
  })
  command:run(arg, function(chosen, operands)
    if #operands > 0 then
      cli.refuse("unexpected argument '%s'", operands[1])
    end
    ms.threads(1) -- so that sums round alike, whatever the number of cores
    report.heading(about)
    main(chosen)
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

--- Solves until the `stop` or `callback` among the options ends the run, and by no other test.
--- Ending otherwise is an error, so that a limit is never printed as a count.
---@param options table as for ms.solve
function experiment.solve(problem, options)
  local settings = { tol = 0 }
  for name, value in pairs(options) do
    settings[name] = value
  end
  local result = ms.solve(problem, settings)
  if result.status ~= "stopped" then
    local message = "%s ended with '%s' after %d updates, before its stopping rule held"
    error(message:format(result.method, result.status, result.iterations), 0)
  end
  return result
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
