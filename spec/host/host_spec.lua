local lfs = require("lfs")
local shell = require("spec.support.shell")

local function prints(expected, result)
  assert.same({ stdout = expected, stderr = "", status = 0 }, result)
end

local function fails(status, text, result)
  assert.equal(status, result.status)
  assert(result.stderr:find(text, 1, true), ("expected %q in %q"):format(text, result.stderr))
end

describe("the monosplit executable", function()
  local folder, here

  before_each(function()
    folder = shell.folder()
    here = { cwd = folder.path, env = { LUA_CPATH_5_4 = false } }
  end)

  after_each(function()
    folder:remove()
  end)

  it("preloads ms, which is what require gives", function()
    prints("true\n", shell.host({ "-e", 'print(ms == require("monosplit"))' }, here))
  end)

  it("runs each -e in order, and then the script", function()
    folder:write("s.lua", "#!/usr/bin/env monosplit\nprint(x)")
    prints("6\n", shell.host({ "-e", "x = 2", "-ex = 3 * x", "s.lua" }, here))
  end)

  it("sets arg and ... as lua5.4 does", function()
    local code = [[
      local first = 0
      while arg[first - 1] do first = first - 1 end
      print(first, table.concat(arg, "|", first + 1), select("#", ...), ...)]]
    folder:write("s.lua", code)
    here.stdin = code
    for _, words in ipairs({
      { "s.lua" },
      { "-e", "x = 1", "s.lua", "it's", "", "--help", "-e" },
      { "-e", "arg[1] = 'changed'", "--", "s.lua", "a", "b" },
      { "-e", code },
      { "-", "a b", "-v" },
    }) do
      prints(shell.lua(words, here).stdout, shell.host(words, here))
    end
  end)

  it("leaves standard input to the code of -e", function()
    prints("7\n", shell.host({ "-e", "print(io.read('n'))" }, { stdin = "7" }))
  end)

  it("takes a name after -- for a file", function()
    folder:write("-e", "print('file')")
    prints("file\n", shell.host({ "--", "-e" }, here))
  end)

  it("shows its help and version", function()
    local help, version = shell.host({ "--help" }), shell.host({ "--version" })
    assert.same({ 0, 0 }, { help.status, version.status })
    assert.matches("^usage: monosplit", help.stdout)
    assert.equal(require("monosplit").version, version.stdout:match("^monosplit (%S+)"))
  end)

  it("refuses bad usage with status 2, before running anything", function()
    local result = shell.host({ "-e", "print(1)", "--fast" })
    fails(2, "unknown option '--fast'", result)
    assert.equal("", result.stdout)
    fails(2, "code must follow '-e'", shell.host({ "-e" }))
  end)

  it("reports an error with its line and a traceback", function()
    folder:write("s.lua", "local function f()\n  ms.matrix('rows')\nend\nf()\n")
    local result = shell.host({ "s.lua" }, here)
    fails(1, "monosplit: s.lua:2: ms.matrix", result)
    assert.matches("stack traceback:.*s%.lua:4: in main chunk", result.stderr)
  end)

  it("points at the user's line when the Lua layer refuses an argument", function()
    folder:write("s.lua", "\nms.problems.qp(7)\n")
    fails(1, "monosplit: s.lua:2: ms.problems.qp: ", shell.host({ "s.lua" }, here))
  end)

  it("reports missing files, syntax errors and errors that are not strings", function()
    fails(1, "cannot open absent.lua", shell.host({ "absent.lua" }, here))
    fails(1, "(command line):1:", shell.host({ "-e", "x = = 1" }))
    fails(1, "(error object is a table value)", shell.host({ "-e", "error({})" }))
    local code = "error(setmetatable({}, { __tostring = function() return 'custom' end }))"
    fails(1, "monosplit: custom", shell.host({ "-e", code }))
  end)

  it("fails if its output is lost", function()
    local words = { "sh", "-c", '"$0" -e "print(1)" >/dev/full', shell.monosplit }
    fails(1, "cannot write to standard output", shell.run(words))
  end)

  it("passes on the status of os.exit", function()
    assert.equal(7, shell.host({ "-e", "os.exit(7)" }).status)
  end)

  it("finds its own module through a link, before any on the paths", function()
    assert(lfs.link(shell.monosplit, folder.path .. "/linked", true))
    folder:write("monosplit.lua", "error('the wrong module')")
    folder:write("monosplit/core.lua", "error('the wrong core')")
    folder:write("monosplit.so", "not a library")
    here.env.PATH = folder.path .. ":" .. os.getenv("PATH")
    prints("function\n", shell.run({ "linked", "-e", "print(type(ms.matrix))" }, here))
  end)

  it("uses the paths when no module is beside it", function()
    assert.equal(0, shell.run({ "cp", shell.monosplit, folder.path }).status)
    here.env.LUA_CPATH_5_4 = "./?.so"
    fails(1, "module 'monosplit' not found", shell.run({ "./monosplit", "-e", "" }, here))
    here.env.LUA_CPATH_5_4 = shell.build .. "/?.so"
    prints("table\n", shell.run({ "./monosplit", "-e", "print(type(ms))" }, here))
  end)

  it("lets a script require the files beside it, also through a link", function()
    local script = folder:write("my work/s.lua", "print((require('lib.a')), (require('b')))")
    folder:write("my work/lib/a.lua", "return 1")
    folder:write("my work/b/init.lua", "return 2")
    folder:write("b.lua", "return 'the current folder'")
    assert(lfs.link(script, folder.path .. "/linked.lua", true))
    prints("1\t2\n", shell.host({ "my work/s.lua" }, here))
    prints("1\t2\n", shell.host({ "linked.lua" }, here))
  end)

  describe("on SIGINT", function()
    -- The shell's parent is the executable. Closing the pipe waits until the signal is sent.
    local SPIN = "local function spin() io.popen('kill -INT $PPID'):close() while true do end end "

    it("raises an error in the running code", function()
      fails(1, "interrupted!", shell.host({ "-e", SPIN .. "spin()" }))
    end)

    it("lets the code catch the first, and dies of the second", function()
      local result = shell.host({ "-e", SPIN .. "print((pcall(spin))) io.flush() spin()" })
      assert.same({ "false\n", 130 }, { result.stdout, result.status })
    end)
  end)
end)
