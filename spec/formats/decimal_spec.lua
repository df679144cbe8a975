-- Lua's tonumber, which is the C library's strtod, is the reference.
local ms = require("monosplit")
local fixture = require("spec.formats.fixture")
local shell = require("spec.support.shell")

local function random_double()
  local x = string.unpack("d", string.pack("j", math.random(0)))
  return math.abs(x) < math.huge and x or random_double()
end

local function check_same_bits(expected, actual, label)
  if string.pack("d", expected) ~= string.pack("d", actual) then
    error(("%s: expected %a, got %a"):format(label, expected, actual))
  end
end

local function check_reading(texts)
  local x = fixture.load("txt", table.concat(texts, "\n"))
  assert.equal(#texts, #x)
  for i, text in ipairs(texts) do
    check_same_bits(tonumber(text), x[i], text)
  end
end

describe("numbers in text", function()
  before_each(function()
    math.randomseed(5)
  end)

  it("are correctly rounded at ties and at the ends of the range", function()
    local tie = "1.00000000000000011102230246251565404236316680908203125"
    check_reading({
      "9007199254740993.0",
      "9007199254740995e0",
      "9007199254740993.0000000000000000001",
      tie,
      tie .. ("0"):rep(1000) .. "1",
      "0." .. ("0"):rep(400) .. "1e401",
      "1e23",
      "2.2250738585072011e-308",
      "2.4703282292062327e-324",
      "2.4703282292062328e-324",
      "1.7976931348623158e308",
      "1.7976931348623159e308",
      "1e99999999999999999999",
      "0e999",
      "-0.0",
      "18446744073709551616.0",
    })
  end)

  it("are correctly rounded with any number of digits", function()
    local texts = {}
    for i = 1, 10000 do
      local x = i % 2 == 0 and random_double() or math.random()
      texts[i] = ("%." .. math.random(0, 24) .. "e"):format(x)
    end
    check_reading(texts)
  end)

  it("may be spelled as NumPy, MATLAB and Fortran do", function()
    local x = fixture.load("txt", "inf -Inf +Infinity 0.25-100 nan NaN -nan")
    assert.same({ math.huge, -math.huge, math.huge, 0.25e-100 }, x:view(1, 4):totable())
    assert.is_true(x[5] ~= x[5] and x[6] ~= x[6] and x[7] ~= x[7])
  end)

  it("come back from a save with the same bits", function()
    local folder <close> = shell.folder()
    local values = { -0.0, math.huge, -math.huge, 1.7976931348623157e308 }
    for power = -1074, 1023 do
      values[#values + 1] = 2.0 ^ power
      values[#values + 1] = random_double()
      values[#values + 1] = math.random()
    end
    ms.save(folder.path .. "/x.txt", values)
    local x, i = ms.load(folder.path .. "/x.txt"), 0
    for line in io.lines(folder.path .. "/x.txt") do
      i = i + 1
      check_same_bits(values[i], x[i], line)
      assert(line:find("Inf") or tonumber(line) + 0.0 == values[i], line)
    end
    assert.equal(#values, i)
  end)

  it("are saved with few digits where those suffice", function()
    local folder <close> = shell.folder()
    ms.save(folder.path .. "/x.csv", { { 0.1, -12, 0.1 + 0.2, 1e22, 2.5e-7, 0.001, 0 / 0 } })
    assert.equal("0.1,-12,0.30000000000000004,1e+22,2.5e-7,0.001,NaN\n", folder:read("x.csv"))
  end)

  it("do not depend on the locale", function()
    local folder <close> = shell.folder()
    local source = 'LC_NUMERIC\ndecimal_point ","\nthousands_sep ""\ngrouping -1\nEND LC_NUMERIC\n'
    shell.run({ "localedef", "-c", "-i", folder:write("source", source), folder.path .. "/comma" })
    folder:write("in.csv", "1.5,2.2250738585072011e-308\n")
    local market = "%%MatrixMarket matrix array real general\n1 2\n0.25\n-1.5\n"
    folder:write("in.mtx", market)
    local sparse = "%%MatrixMarket matrix coordinate real general\n1 2 1\n1 2 0.25\n"
    folder:write("sparse.mtx", sparse)
    folder:write("in.svm", "0.5 2:-1.25\n")
    local script = [[
      if not os.setlocale("comma", "numeric") then return end
      ms.save("out.csv", ms.load("in.csv"))
      ms.save("out.mtx", ms.load("in.mtx"))
      ms.save("sparse_out.mtx", ms.load("sparse.mtx"))
      local D, labels = ms.load("in.svm")
      ms.save("out.svm", D, { labels = labels })
      ms.save("commas.csv", ms.load("in.mtx"), { decimal = "," })
      io.write(("%.1f"):format(0.5))]]
    local result = shell.host({ "-e", script }, { cwd = folder.path, env = { LOCPATH = "." } })
    assert.equal(0, result.status, result.stderr)
    if result.stdout == "" then
      pending("localedef cannot make a locale here")
    end
    assert.equal("0,5", result.stdout)
    assert.equal("1.5\n2.225073858507201e-308\n", folder:read("out.csv"))
    assert.equal(market, folder:read("out.mtx"))
    assert.equal(sparse, folder:read("sparse_out.mtx"))
    assert.equal("0.5 2:-1.25\n", folder:read("out.svm"))
    assert.equal("0,25;-1,5\n", folder:read("commas.csv"))
  end)
end)
