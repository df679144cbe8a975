local shell = require("spec.support.shell")

describe("scripts/mpc.lua", function()
  it("brings the chain to rest within the bound on its forces", function()
    local run = shell.host({ shell.root .. "/scripts/mpc.lua", "--noise", "0", "--ticks", "64" })
    assert.equal(0, run.status)
    local last
    for state, force in run.stdout:gmatch("\n +%d+ +([%d.]+) +([%d.]+) +%d+") do
      assert.is_true(tonumber(force) <= 0.5)
      last = tonumber(state)
    end
    assert.is_true(last < 1e-3)
  end)
end)
