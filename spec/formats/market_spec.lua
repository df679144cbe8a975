local ms = require("monosplit")
local data = require("spec.support.data")
local expect = require("spec.support.expect")
local fixture = require("spec.formats.fixture")

-- Lines are separated by "/".
local function mtx(text)
  return fixture.load("mtx", "%%MatrixMarket matrix " .. text:gsub("/", "\n"))
end

describe("a Matrix Market file", function()
  for text, rows in pairs({
    ["coordinate real general/2 3 3/2 3 .5/1 2 1e1/2 1 -1"] = { { 0, 10, 0 }, { -1, 0, 0.5 } },
    ["coordinate real general/1 2 3/1 2 1/1 1 5/1 2 2"] = { { 5, 3 } },
    ["coordinate real general/1 2 0"] = { { 0, 0 } },
    ["coordinate real general/1 1 1/1.0e0 1 2D0"] = { { 2 } },
    ["coordinate integer symmetric/2 2 2/1 1 4/2 1 7"] = { { 4, 7 }, { 7, 0 } },
    ["coordinate real symmetric/2 2 1/1 2 7"] = { { 0, 7 }, { 7, 0 } },
    ["coordinate real skew-symmetric/2 2 1/2 1 7"] = { { 0, -7 }, { 7, 0 } },
    ["coordinate pattern symmetric/2 2 2/2 1/2 2"] = { { 0, 1 }, { 1, 1 } },
    ["coordinate pattern general/2 2 1/1 2"] = { { 0, 1 }, { 0, 0 } },
    ["coordinate integer general/1 2 1/1 2 -3"] = { { 0, -3 } },
    ["coordinate integer skew-symmetric/2 2 1/2 1 3"] = { { 0, -3 }, { 3, 0 } },
    ["coordinate double hermitian/2 2 1/2 1 3"] = { { 0, 3 }, { 3, 0 } },
    ["array integer general/1 2/1/-2"] = { { 1, -2 } },
    ["array real symmetric/3 3/1/2/3/4/5/6"] = { { 1, 2, 3 }, { 2, 4, 5 }, { 3, 5, 6 } },
    ["array integer skew-symmetric/2 2/4"] = { { 0, -4 }, { 4, 0 } },
    ["array real skew-symmetric/1 1"] = { { 0 } },
    ["array real general/2 3/1/2/3/4/5/6"] = { { 1, 3, 5 }, { 2, 4, 6 } },
    ["array real general/2 1/1/2"] = { { 1 }, { 2 } },
    ["array integer symmetric/2 2/1/2/3"] = { { 1, 2 }, { 2, 3 } },
    ["array real skew-symmetric/3 3/1/2/3"] = { { 0, -1, -2 }, { 1, 0, -3 }, { 2, 3, 0 } },
  }) do
    it("loads as " .. text, function()
      assert.same(rows, mtx(text):totable())
    end)
  end

  it("may have blank lines, a bare %, CR LF and upper case", function()
    local text = "%%MATRIXMARKET MATRIX Coordinate REAL General\r\n%\r\n\r\n"
      .. " 2 2 2\r\n\r\n1\t1 3\r\n%\r\n2 2 4 \r\n\r\n"
    assert.same({ { 3, 0 }, { 0, 4 } }, fixture.load("mtx", text):totable())
  end)

  it("may list long rows in any order", function()
    math.randomseed(3)
    local lines, rows = {}, { {}, {} }
    for k = 1, 600 do
      local i, j = math.random(2), math.random(200)
      rows[i][j] = (rows[i][j] or 0) + k
      lines[k] = ("%d %d %d"):format(i, j, k)
    end
    local M = mtx("coordinate real general/2 200 600/" .. table.concat(lines, "/"))
    for j = 1, 200 do
      assert.same({ rows[1][j] or 0, rows[2][j] or 0 }, { M:get(1, j), M:get(2, j) })
    end
  end)

  for text, message in pairs({
    ["coordinate real general/2 2 3/1 1 1/2 2 1"] = "line 4: the file ends after 2 of the 3",
    ["coordinate real general/2 2 1/1 1 1/2 2 1"] = "line 4: line 2 declares 1 entries, but",
    ["coordinate real general/2 2 1/3 1 1"] = "line 3, column 1: expected a row from 1 to 2",
    ["coordinate real general/2 2 1/1 0 1"] = "line 3, column 2: expected a column from 1",
    ["coordinate real general/2 2 1/1 1"] = "line 3, column 3: expected a number, found the end",
    ["coordinate real general/2 2 1/1 1 1,5"] = 'expected a number, found "1,5"',
    ["coordinate real general/2 2 1/1 1 1 2"] = "column 4: expected the end of the line",
    ["coordinate integer general/2 2 1/1 1 1.5"] = "expected an integer",
    ["coordinate real symmetric/2 3 0"] = "must be square",
    ["coordinate real symmetric/2 2 2/1 2 1/2 1 1"] = "line 4: entries lie on both sides",
    ["coordinate real skew-symmetric/2 2 1/1 1 1"] = "must be zero on its diagonal",
    ["coordinate complex general/1 1 1/1 1 1 1"] = "the matrix is complex",
    ["coordinate real general/2000000000 1 0"] = "a number of rows from 1 to 100000000",
    ["coordinate real general/1 99999999999999999999999 0"] = "a number of columns from 1",
    ["coordinate real lower/1 1 0"] = 'line 1, column 5: expected "general"',
    ["array pattern general/1 1"] = "line 1, column 4",
    ["array real general"] = "ends before the line that gives the matrix's size",
  }) do
    it("is refused as " .. text, function()
      expect.error(message, mtx, text)
    end)
  end

  it("is refused without its banner, or with options for text", function()
    expect.error('line 1: expected "%%MatrixMarket"', fixture.load, "mtx", "1 1 1\n")
    expect.error("the file is empty", fixture.load, "mtx", "")
    expect.error("unknown option 'skip'", ms.load, "a.mtx", { skip = 1 })
  end)

  it("costs no memory for what it only claims to hold", function()
    for _, text in ipairs({
      "array real general/2000000000 2000000000/1",
      "coordinate real general/90000000 90000000 2/1 1 1",
      "coordinate real general/2 2 2000000000/1 1 1",
    }) do
      local bytes = expect.allocated(function()
        expect.error("the file ends after 1 of", mtx, text)
      end)
      assert.is_true(bytes < 1e6)
    end
  end)

  data.it("gives the figures that SciPy finds in public files", function()
    local checked = 0
    for line in io.lines(data.path("mtx/expected.csv")) do
      local name, figures = line:match("^([^,]+%.mtx),(.*),")
      if name then
        local M = ms.load(data.path("mtx/" .. name))
        local nonzeros, sum, squares, weighted = 0, 0, 0, 0
        for i, row in ipairs(M:totable()) do
          for _, v in ipairs(row) do
            nonzeros = nonzeros + (v ~= 0 and 1 or 0)
            sum, squares, weighted = sum + v, squares + v * v, weighted + i * v
          end
        end
        local expected = {}
        for figure in figures:gmatch("[^,]+") do
          expected[#expected + 1] = tonumber(figure)
        end
        table.remove(expected, 6) -- how many entries SciPy stores
        local m, n = M:shape()
        expect.close(expected, { m, n, nonzeros, sum, math.sqrt(squares), weighted })
        checked = checked + 1
      end
    end
    assert.equal(8, checked)
  end)
end)
