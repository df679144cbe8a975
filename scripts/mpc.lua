--- Model-predictive control: one quadratic program, solved again at every tick.
package.path = (arg[0]:match("^.*/") or "") .. "lib/?.lua;" .. package.path
local cli = require("cli")
local masses = require("masses")
local ms = require("monosplit")

local command = cli.command({
  name = "mpc.lua",
  operands = "",
  about = "Brings a chain of masses and springs to rest with bounded forces, despite pushes.",
  options = {
    { "masses", value = "N", read = cli.count, default = 4, help = "the length of the chain" },
    { "horizon", value = "N", read = cli.count, default = 10, help = "the ticks planned ahead" },
    { "ticks", value = "N", read = cli.count, default = 200, help = "the ticks simulated" },
    { "noise", value = "S", read = cli.nonnegative, default = 0.05, help = "the size of a push" },
  },
})

command:run(arg, function(options, operands)
  if #operands > 0 then
    cli.refuse("takes no operands, got '%s'", operands[1])
  end
  local plant, random = masses.plant(options.masses), ms.random(1)
  local program = masses.program(plant, options.horizon)
  local solver = ms.solver(ms.problems.qp(program))
  local state, times = ms.zeros(2 * options.masses), {}
  state:view(1, options.masses):set(random:uniform(options.masses, -2, 2))
  print(("%6s %10s %10s %11s"):format("tick", "|state|", "max force", "iterations"))
  for tick = 1, options.ticks do
    masses.update(plant, program, state, 0)
    local result = solver:run()
    if result.status ~= "converged" then
      error(("no plan at tick %d: %s"):format(tick, result.warnings[1] or result.status), 0)
    end
    if tick & (tick - 1) == 0 or tick == options.ticks then
      local force = result.x:view(1, options.masses):abs():max()
      print(("%6d %10.4f %10.4f %11d"):format(tick, state:norm(), force, result.iterations))
    end
    times[tick] = result.time
    state = masses.advance(plant, state, result.x, options.noise * random:normal(options.masses))
  end
  table.sort(times)
  local summary = "%d variables; a solve took %.0f us in the median and %.0f us at most"
  print(summary:format(#program.q, 1e6 * times[(#times + 1) // 2], 1e6 * times[#times]))
end)
