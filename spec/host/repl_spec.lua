local shell = require("spec.support.shell")
local terminal = require("spec.support.terminal")

local CONTROL_C, CONTROL_D, UP, LEFT = "\3", "\4", "\27[A", "\27[D"

describe("the REPL on piped input", function()
  local function prints(expected, input, arguments)
    local result = shell.host(arguments or {}, { stdin = input })
    assert.same({ stdout = expected, stderr = "", status = 0 }, result)
  end

  it("prints expressions, without prompts, unless a semicolon ends them", function()
    prints("3\n2\tnil\té\n7\n", "1 + 2\nx = 2\nx, y, 'é'\nx;\nreturn 7")
    prints("5.0\n", "ms.vector({ 3, 4 }):norm()\n")
    prints("", "")
  end)

  it("joins the lines of a statement or an expression", function()
    prints("9\n", "function f(x)\n\n  return x * x -- !\nend\nf(\n3)\n")
    prints("3\na\n\nb\n", "1 +\n2\n[[a\n\nb]]\n")
  end)

  it("treats top-level locals as a script does", function()
    local script = table.concat({
      "\u{FEFF}#!/usr/bin/env monosplit",
      "local n, unset = 0; local function count() n = n + 1 return n end",
      "count(); n = n + 10",
      "print(count(), n, unset, _G.n)",
      "local n = n .. '!'",
      "local limit <const> = 5",
      "do local limit = 6 end",
      "local print, type = print, nil",
      "print(count(), n, limit, type, 'local x')",
    }, "\r\n")
    local expected = shell.lua({ "-" }, { stdin = script }).stdout
    assert.matches("13\t12!\t5", expected)
    prints(expected, script)
  end)

  it("keeps more locals than one Lua function may have", function()
    local lines = {}
    for i = 1, 300 do
      lines[i] = ("local v%d = %d\n"):format(i, i)
    end
    prints("301\n", table.concat(lines) .. "v1 + v300")
  end)

  it("outlives the standard globals", function()
    local wipe = "local G = _G for name in pairs(G) do G[name] = nil end"
    prints("{ 1, a = 2 }\n", "table = 1\nlocal type = 2\n{ table, a = type }", { "-i", "-e", wipe })
  end)

  it("shows what a table holds", function()
    prints('{ 1, "a", k = { {...} } }\n', "t = { 1, 'a', k = {} }; t.k[1] = t\nt")
  end)

  it("goes on after errors, which name the line of the input", function()
    local input = "x = 1\n\nx = = 2\nerror('no')\nms.problems.qp(7)\ns = 'open\nx\n"
    local result = shell.host({}, { stdin = input })
    assert.same({ "1\n", 1 }, { result.stdout, result.status })
    local lines = "^stdin:3: %C*\nstdin:4: no\nstdin:5: ms.problems.qp%C*\nstdin:6: %C*\n$"
    assert.matches(lines, result.stderr)
  end)

  it("ends with status 0 after a failed entry under -i, as lua5.4 does", function()
    local result = shell.host({ "-i" }, { stdin = "error('no')\n1 + 1\n" })
    assert.same({ "2\n", 0 }, { result.stdout, result.status })
  end)

  it("ends with status 1 if any entry fails or is unfinished", function()
    assert.equal(1, shell.host({}, { stdin = "error('no')\nx = 1\n" }).status)
    local result = shell.host({}, { stdin = "if true then\n" })
    assert.equal(1, result.status)
    assert.matches("'end' expected", result.stderr)
  end)

  it("follows the code and the script under -i", function()
    local folder <close> = shell.folder()
    prints("6\n", "x", { "-i", "-e", "x = 2", folder:write("s.lua", "x = x * ..."), "3" })
  end)
end)

describe("the REPL on a terminal", function()
  local function start(options)
    local session = terminal({}, options)
    session:await("> ")
    return session
  end

  it("evaluates, edits UTF-8, survives errors and exits on Ctrl-D", function()
    local session <close> = start()
    assert.equal("", session:enter("local function twice(x)"))
    session:enter("return 2 * x end")
    assert.matches("^stdin:2: attempt to perform arithmetic.*traceback", session:enter("twice()"))
    assert.equal("42", session:enter("twice(21)"))
    assert.equal("λ∈é", session:enter("'λéμ\127'" .. LEFT .. LEFT .. "∈"))
    session:type(CONTROL_D)
    assert.equal(0, (session:finish()))
  end)

  it("takes what was typed while code ran, even Ctrl-D", function()
    local session <close> = start()
    session:type("print('wait' .. 'ing') io.read()\r")
    session:await("waiting")
    session:type("\r6 * 7\r" .. CONTROL_D)
    session:await("42")
    assert.equal(0, (session:finish()))
  end)

  it("completes variables, fields and methods", function()
    local session <close> = start()
    session:enter("local records = { { signal = ms.vec\t({ 3, 4 }) } }")
    assert.equal("2", session:enter("#reco\t[1].sig\t"))
    assert.equal("é5.0", session:enter("'é'..tostr\t(records[1].signal:nor\t())"))
    session:type("math.ma\t")
    session:await("x")
    session:type("\t")
    assert.matches("max%s+maxinteger", session:await("> math.max"))
    assert.equal("2", session:enter("(1, 2)"))
    assert.equal("nil", session:enter("absent and absent.a.b\t"))
  end)

  it("clears the entry, and stops a loop or a solve, on Ctrl-C", function()
    local session <close> = start()
    session:enter("local kept = 7")
    session:enter("if kept then")
    session:type("kept = 8")
    session:await("kept = 8")
    session:type(CONTROL_C)
    session:await("\n> ")
    session:type("print('spin' .. 'ning') while true do end\r")
    session:await("spinning")
    session:type(CONTROL_C)
    assert.matches("interrupted!", session:await("\n> "))
    session:enter("p = ms.inclusion({ A = ms.op.affine(1, { 1 }) })")
    session:type("r = ms.solve(p, { tol = 0, max_iter = 1e15, verbose = true })\r")
    session:await("residual")
    session:type(CONTROL_C)
    session:await("\n> ")
    assert.equal("interrupted\t7", session:enter("r.status, kept"))
  end)

  it("keeps the history of sessions side by side in the state folder", function()
    local state <close> = shell.folder()
    local options = { env = { "XDG_STATE_HOME=" .. state.path .. "/new" } }
    local first <close> = start(options)
    local second <close> = start(options)
    first:enter("'α' .. 1")
    second:enter("'β' .. 2")
    local third <close> = start(options)
    assert.equal("α1", third:enter(UP .. UP))
    assert.matches("2", state:read("new/monosplit/history"))
  end)

  it("keeps the history at home, or else only in memory", function()
    local session <close> = start()
    session:enter("12345")
    assert.matches("12345", session.folder:read(".local/state/monosplit/history"))
    local homeless <close> = start({ env = { "HOME=" .. session.folder:write("file", "") } })
    homeless:enter("6 * 7")
    assert.equal("42", homeless:enter(UP))
  end)
end)
