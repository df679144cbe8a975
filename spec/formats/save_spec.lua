local lfs = require("lfs")
local ms = require("monosplit")
local expect = require("spec.support.expect")
local shell = require("spec.support.shell")

describe("ms.save", function()
  local folder

  local function path(name)
    return folder.path .. "/" .. name
  end

  local function listing(where)
    local names = {}
    for name in lfs.dir(where) do
      names[#names + 1] = name ~= "." and name ~= ".." and name or nil
    end
    return names
  end

  before_each(function()
    folder = shell.folder()
  end)

  after_each(function()
    folder:remove()
  end)

  it("writes each format as other programs expect it", function()
    local sparse = ms.sparse(2, 2, { 2, 1 }, { 1, 2 }, { 3, 0.5 })
    for name, text in pairs({
      ["a.csv"] = "0,0.5\n3,0\n",
      ["a.tsv"] = "0\t0.5\n3\t0\n",
      ["a.txt"] = "0 0.5\n3 0\n",
      ["a.dat"] = "0 0.5\n3 0\n",
      ["a.mtx"] = "%%MatrixMarket matrix coordinate real general\n2 2 2\n1 2 0.5\n2 1 3\n",
    }) do
      ms.save(path(name), sparse)
      assert.equal(text, folder:read(name))
      assert.same(sparse:totable(), ms.load(path(name)):totable())
    end
    ms.save(path("a.mtx"), ms.matrix({ { 1, 2 }, { 3, 4 } }))
    assert.equal(
      "%%MatrixMarket matrix array real general\n2 2\n1\n3\n2\n4\n", folder:read("a.mtx")
    )
    ms.save(path("a.csv"), ms.vector({ 1, 2.5 }), { names = { "x" } })
    assert.equal("x\n1\n2.5\n", folder:read("a.csv"))
    ms.save(path("a.out"), { { 1, 2.5 } }, { format = "csv", decimal = "," })
    assert.equal("1;2,5\n", folder:read("a.out"))
  end)

  it("keeps awkward names", function()
    local names = { "#1", "a, b", 'say "x"', "two\nlines", "", "Größe" }
    for _, name in ipairs({ "a.csv", "a.tsv", "a.txt" }) do
      ms.save(path(name), ms.matrix(2, 6), { names = names })
      assert.same(names, select(2, ms.load(path(name))))
    end
  end)

  it("refuses bad arguments before it touches the file", function()
    local old = folder:write("a.csv", "old")
    expect.error("value must be a vector, a matrix or a table, got nil", ms.save, old)
    expect.error("value", ms.save, old, { { 1, 2 }, { 3, "x" } })
    expect.error("one entry for each column", ms.save, old, { 1 }, { names = { "a", "b" } })
    expect.error("names[1] must be a string", ms.save, old, { 1 }, { names = { 1 } })
    expect.error("unknown option 'skip'", ms.save, old, { 1 }, { skip = 1 })
    expect.error("cannot write " .. path("no/a.csv"), ms.save, path("no/a.csv"), { 1 })
    assert.equal("old", folder:read("a.csv"))
    assert.same({ "a.csv" }, listing(folder.path))
  end)

  it("leaves the old file whole, and nothing else, when a write fails", function()
    folder:write("a.csv", "old")
    local limited = [[trap '' XFSZ; ulimit -f 8; exec "$0" -e 'ms.save("a.csv", ms.ones(1e5))']]
    local result = shell.run({ "sh", "-c", limited, shell.monosplit }, { cwd = folder.path })
    assert.matches("cannot write a.csv: ", result.stderr, 1, true)
    assert.equal("old", folder:read("a.csv"))
    assert.same({ "a.csv" }, listing(folder.path))
  end)

  it("keeps a file's permissions, and writes through links", function()
    shell.run({ "chmod", "640", folder:write("real/a.csv", "old") })
    assert(lfs.link("real/a.csv", path("link.csv"), true))
    assert(lfs.link("real/new.csv", path("dangling.csv"), true))
    ms.save(path("link.csv"), { 1 })
    ms.save(path("dangling.csv"), { 2 })
    assert.equal("link", lfs.symlinkattributes(path("link.csv"), "mode"))
    assert.equal("rw-r-----", lfs.attributes(path("real/a.csv"), "permissions"))
    assert.same({ "1\n", "2\n" }, { folder:read("real/a.csv"), folder:read("real/new.csv") })
  end)

  it("and ms.load work in a pipeline", function()
    local script =
      'local o = { format = "csv" } ms.save("/dev/stdout", ms.load("/dev/stdin", o), o)'
    local result = shell.run({ "sh", "-c", 'seq 30000 | "$0" -e "$1"', shell.monosplit, script })
    assert.equal(shell.run({ "seq", "30000" }).stdout, result.stdout)
  end)

  it("and ms.load close their files at once, also after an error", function()
    local broken, before = folder:write("a.csv", "1,2\n3\n"), #listing("/proc/self/fd")
    local after
    expect.allocated(function() -- with the collector stopped
      expect.error("line 2", ms.load, broken)
      ms.save(path("b.csv"), { 1 })
      ms.load(path("b.csv"))
      after = #listing("/proc/self/fd")
    end)
    assert.is_true(after <= before)
  end)
end)
