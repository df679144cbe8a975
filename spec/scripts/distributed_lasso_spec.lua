local mpi = require("spec.support.mpi")
local ms = require("monosplit")
local shell = require("spec.support.shell")

local SCRIPT = "scripts/distributed_lasso.lua"

local function objective(result)
  assert.equal(0, result.status, result.stderr)
  assert.equal(1, select(2, result.stdout:gsub("objective: ", "")))
  return tonumber(result.stdout:match("\nobjective: (%S+)\n"))
end

describe("distributed_lasso.lua", function()
  local it_with_mpi = mpi.available and it or pending

  it("explains itself", function()
    assert.matches("^usage: .*SHARD", shell.host({ SCRIPT, "--help" }).stdout)
  end)

  it_with_mpi("generates the same problem for three ranks as without mpirun", function()
    local words = { shell.monosplit, SCRIPT, "--rows=100", "--columns=40", "--costs" }
    assert.near(objective(shell.run(words)), objective(mpi.run(3, words)), 1e-11)
  end)

  it_with_mpi("takes a shard of one row, but not of one column", function()
    local folder <close> = shell.folder()
    local words = { SCRIPT, "--weight=1", folder:write("row.csv", "1,3\n") }
    assert.near(2.5, objective(shell.host(words)), 1e-9)
    for _, name in ipairs({ "column.csv", "variables.mat" }) do
      words[3] = folder.path .. "/" .. name
      if pcall(ms.save, words[3], name == "column.csv" and { 1, 3 } or { b = 1 }) then
        assert.matches("must hold a matrix", shell.host(words).stderr)
      end
    end
  end)

  it_with_mpi("solves the problem that its shards make up", function()
    local folder <close> = shell.folder()
    local random = ms.random(3)
    local D, b = random:normal(12, 5), random:normal(12)
    local words = { shell.monosplit, SCRIPT, "--weight=0.5", "--features=5" }
    for k, format in ipairs({ "csv", "npy", "svm" }) do
      local rows, labels = D:rows(4 * k - 3, 4 * k), b:view(4 * k - 3, 4 * k)
      words[#words + 1] = folder.path .. "/part." .. format
      if format == "svm" then
        ms.save(words[#words], rows, { labels = labels })
      else
        ms.save(words[#words], ms.hcat(rows, labels))
      end
    end
    words[#words + 1] = "--save=" .. folder.path .. "/x.csv"
    local serial = ms.solve(ms.problems.lasso(D, b, 0.5), { tol = 1e-10 })
    assert.near(serial.objective, objective(mpi.run(2, words)), 1e-10)
    assert.near(0, (ms.load(folder.path .. "/x.csv") - serial.x):norm(), 1e-7)
  end)
end)
