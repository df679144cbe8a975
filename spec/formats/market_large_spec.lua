-- Files long enough to be read in several batches, each shared among threads.
local ms = require("monosplit")
local fixture = require("spec.formats.fixture")

local SIDE, COUNT = 300, 60000

-- Entries below the diagonal, with many duplicates. Entry k is on line k + 2.
local entries, sums = {}, ms.matrix(SIDE, SIDE)
math.randomseed(1)
for k = 1, COUNT do
  local i = math.random(2, SIDE)
  local j, value = math.random(i - 1), math.random(-999, 999) / 8
  entries[k] = ("%d %d %.3f"):format(i, j, value)
  sums:set(i, j, sums:get(i, j) + value)
end

local function sample(symmetry)
  local lines = table.move(entries, 1, COUNT, 1, {})
  local function load()
    local head = "%%%%MatrixMarket matrix coordinate real %s\n%d %d %d\n"
    head = head:format(symmetry, SIDE, SIDE, COUNT)
    return fixture.load("mtx", head .. table.concat(lines, "\n"))
  end
  return lines, load
end

describe("a long Matrix Market file", function()
  local threads = ms.threads()
  after_each(function() ms.threads(threads) end)

  for symmetry, mirror in pairs({ general = 0, symmetric = 1, ["skew-symmetric"] = -1 }) do
    it("loads with any number of threads, around unusual lines: " .. symmetry, function()
      local lines, load = sample(symmetry)
      lines[20000] = "% a comment\r\n\r\n\t" .. lines[20000] .. " % another"
      for count = 1, 3 do
        ms.threads(count)
        assert.equal(0, (load():dense() - sums - mirror * sums:transpose()):nonzeros())
      end
    end)
  end

  for order, place in pairs({
    ["by rows"] = function(k) return k // SIDE, k % SIDE end,
    ["by columns"] = function(k) return k % SIDE, k // SIDE end,
    backwards = function(k) return SIDE - 1 - k % SIDE, SIDE - 1 - k // SIDE end,
  }) do
    it("loads " .. order .. ", with indices of any width", function()
      local lines, expected = {}, ms.matrix(SIDE, SIDE)
      for k = 1, SIDE * SIDE do
        local i, j = place(k - 1)
        lines[k] = ("%0" .. k % 10 + 1 .. "d %d %d\n"):format(i + 1, j + 1, k)
        expected:set(i + 1, j + 1, k)
      end
      local head = "%%%%MatrixMarket matrix coordinate integer general\n%d %d %d\n"
      local M = fixture.load("mtx", head:format(SIDE, SIDE, #lines) .. table.concat(lines))
      assert.equal(0, (M:dense() - expected):nonzeros())
    end)
  end

  for line, message in pairs({
    ["2 1 x"] = "line 50002, column 3: expected a number",
    ["301 1 1"] = "line 50002, column 1: expected a row",
    ["2 2 1"] = "line 50002, column 3: a skew-symmetric matrix must be zero",
    ["1 2 1"] = "line 50002: entries lie on both sides",
    ["2 1 \0"] = "line 50002: found a zero byte",
    ["2 1 1\n2 1 1"] = "line 60003: line 2 declares 60000 entries",
  }) do
    it("gives the place of a fault: " .. message, function()
      local lines, load = sample("skew-symmetric")
      lines[50000] = line
      local ok, found = pcall(load)
      assert.is_false(ok)
      assert.matches(message, found, 1, true)
    end)
  end
end)
