local mpi = require("spec.support.mpi")
local shell = require("spec.support.shell")

describe("the mpi add-on", function()
  local it_with_mpi = mpi.available and it or pending

  for ranks = 1, 3 do
    it_with_mpi(("gives the serial answers, and stops as one, on %d"):format(ranks), function()
      local host = ranks == 2 and "lua5.4" or shell.monosplit
      local result = mpi.run(ranks, { host, "spec/addons/mpi/agreement.lua" })
      assert.equal(0, result.status, result.stderr)
      assert.equal("vectors\noperators\nlasso\nsplit\nother problems\nrefusals\nstops\nsweep\n",
        result.stdout)
    end)
  end

  local function ends_job(host, code, message)
    local start = [[local ms, mpi = require("monosplit"), require("monosplit.mpi")
      local problem = ms.problems.lasso(mpi.matrix({ { 1, mpi.rank } }), 1, 0.1)
      local function fail() assert(mpi.rank ~= 1, "bad luck") end ]]
    local result = mpi.run(3, { host, "-e", start .. code })
    assert.equal(1, result.status, result.stderr)
    assert.matches(message, result.stderr)
  end

  it_with_mpi("ends the job with the message of an error on one rank", function()
    ends_job("lua5.4", "fail() ms.solve(problem)", "bad luck")
  end)

  it_with_mpi("does so even if that rank catches an error from a solve", function()
    ends_job(shell.monosplit, "pcall(ms.solve, problem, { callback = fail }) ms.solve(problem)",
      "rank 1 failed: [^\n]*bad luck")
  end)

  it_with_mpi("ends the job when a rank finishes early", function()
    ends_job(shell.monosplit, "if mpi.rank ~= 1 then ms.solve(problem) end", "rank 1 ended while")
  end)

  it("names its packages where it is missing", function()
    local folder <close> = shell.folder()
    shell.run({ "cp", shell.monosplit, shell.build .. "/monosplit.so", folder.path })
    local result = shell.run({ folder.path .. "/monosplit", "-e", 'require("monosplit.mpi")' })
    assert.matches("install libopenmpi-dev openmpi-bin", result.stderr, 1, true)
  end)
end)
