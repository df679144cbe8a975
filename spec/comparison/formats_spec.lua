local expect = require("spec.support.expect")
local ms = require("monosplit")

local problem = ms.problems.lasso({ { 1, 0 }, { 0, 2 } }, { 3, 4 }, 1)

local function labelled(...)
  local runs = {}
  for i, label in ipairs({ ... }) do
    runs[i] = { label = label, method = "tseng" }
  end
  return ms.compare(problem, runs)
end

describe("a comparison", function()
  it("prints aligned, whatever the script of its labels", function()
    local text = tostring(labelled("θ = x̄", "收敛", "a\nb"))
    assert.matches("^label  status +iterations  evaluations +time  residual +objective\n", text)
    assert.matches("\nθ = x̄  converged.*\n收敛   converged.*\na\\nb   converged", text)
  end)

  for _, case in ipairs({
    { 'a,"b"', csv = '"a,""b"""', latex = "a,\\texttt{\\char34}b\\texttt{\\char34}" },
    { "=1+1", csv = [["'=1+1"]], markdown = "=1+1", latex = "=1+1" },
    { "--x", csv = [["'--x"]], latex = "-{}-x" },
    { "λₖ≤é", latex = "\\ensuremath{\\lambda}\\ensuremath{{}_k}\\ensuremath{\\le}é" },
    { "k⁻²", markdown = "k⁻²", latex = "k\\ensuremath{{}^-}\\ensuremath{{}^2}" },
    { "@a", csv = [["'@a"]] },
    { "12", csv = '"12"', latex = "12" },
    { "a\nb", csv = '"a\nb"', markdown = "a<br>b", latex = "a b" },
    { "_a_b_ 5%", markdown = "\\_a_b\\_ 5%", latex = "\\_a\\_b\\_ 5\\%" },
    { "`a|b`\\", markdown = "\\`a\\|b\\`\\\\" },
    { "[\\x{}]&", latex = "{[}\\textbackslash{}x\\{\\}]\\&" },
  }) do
    it(("keeps the label %q as text"):format(case[1]), function()
      local t = labelled(case[1])
      for format, frame in pairs({ csv = "\n%s,", markdown = "\n| %s ", latex = "\n%s " }) do
        if case[format] then
          assert.matches(frame:format(case[format]), t:format(format), 1, true)
        end
      end
    end)
  end

  it("keeps numbers as numbers", function()
    local grid = { x0 = { -2.5e-7 }, max_iter = { math.huge } }
    local t = ms.sweep(problem, { method = "tseng" }, grid)
    assert.matches("\ninf,-2.5e-07,converged,", t:format("csv"), 1, true)
    assert.matches("$\\infty$ & $-2.5 \\times 10^{-7}$ &", t:format("latex"), 1, true)
    assert.matches("\\begin{tabular}{rrlrrrrr}", t:format("latex"), 1, true)
    assert.matches("\n| %-+: | %-+: | %-+ |", t:format("markdown"))
  end)

  it("plots the runs that did not fail", function()
    local folder <close> = require("spec.support.shell").folder()
    local t = ms.compare(problem, { first = "tseng", second = "unknown" }, { history = true })
    t:plot({ file = folder.path .. "/t.svg" })
    assert.matches("first", folder:read("t.svg"))
    assert.not_matches("second", folder:read("t.svg"))
  end)

  it("saves by extension, and its CSV loads back exactly", function()
    local t, stem = labelled('a,"b"', "-c"), os.tmpname()
    for extension, format in pairs({ csv = "csv", md = "markdown", TEX = "latex" }) do
      local path = stem .. "." .. extension
      ms.save(path, t)
      local file <close> = assert(io.open(path))
      assert.equal(t:format(format), file:read("a"))
      os.remove(path)
    end
    t:save(stem, { format = "csv" })
    local loaded = ms.load(stem, { format = "csv", columns = "residual" })
    os.remove(stem)
    assert.same({ t[1].residual, t[2].residual }, loaded:totable())
    expect.error("saved as .csv, .md or .tex", t.save, t, stem .. ".npy")
    expect.error(stem .. "/t.csv", t.save, t, stem .. "/t.csv")
    expect.error('format must be "csv", "markdown" or "latex", got html', t.format, t, "html")
  end)
end)
