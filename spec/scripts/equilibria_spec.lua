local expect = require("spec.support.expect")
local shell = require("spec.support.shell")

local function run(name, ...)
  return shell.host({ ("%s/scripts/%s.lua"):format(shell.root, name), ... })
end

local function output(...)
  local result = run(...)
  assert.equal(0, result.status, result.stdout .. result.stderr)
  return result.stdout
end

local function numbers(text, pattern)
  local list = {}
  for number in text:gmatch(pattern) do
    list[#list + 1] = tonumber(number)
  end
  return list
end

local NUMBERED_ROW = "\n +%d+ +(%S+)"

describe("scripts/cournot.lua", function()
  it("finds the published equilibrium", function()
    local published = { 36.93251082, 41.81814166, 43.70657852, 42.65923974, 39.17895252 }
    expect.close(published, numbers(output("cournot"), NUMBERED_ROW), 1e-9)
    local golden = output("cournot", "--method", "golden_ratio")
    expect.close(published, numbers(golden, NUMBERED_ROW), 1e-9)
  end)

  it("shuts out the firms whose costs exceed the price", function()
    local text = output("cournot", "--demand", "100")
    assert.is_true(tonumber(text:match("price: (%S+)")) < 10)
    assert.equal(0, numbers(text, NUMBERED_ROW)[1])
  end)
end)

describe("scripts/braess.lua", function()
  it("finds the published flows, and the paradox", function()
    local open, closed = output("braess"):match("(.*)Without(.*)")
    local link_flow, route_time = "\n +%u%-%u +(%S+)", "\n +S%-%u%-%S+ +%S+ +(%S+)"
    expect.close({ 4, 2, 2, 2, 4 }, numbers(open, link_flow), 1e-6)
    expect.close({ 92, 92, 92 }, numbers(open, route_time), 1e-6)
    expect.close({ 83, 83 }, numbers(closed, route_time), 1e-6)
  end)
end)

describe("scripts/matrix_game.lua", function()
  it("solves its example", function()
    expect.close({ 0.25, 0.5, 0.25, 0.25, 0.5, 0.25 }, numbers(output("matrix_game"), NUMBERED_ROW))
  end)

  it("solves a game from a file, and leaves out a dominated column", function()
    local folder <close> = shell.folder()
    local text = output("matrix_game", folder:write("game.csv", "3,-1,9\n-2,1,9\n"))
    expect.close(1 / 7, tonumber(text:match("value: (%S+)")), 1e-8)
    expect.close({ 3 / 7, 4 / 7, 2 / 7, 5 / 7 }, numbers(text, NUMBERED_ROW), 1e-8)
  end)

  it("refuses a file that holds no matrix", function()
    local folder <close> = shell.folder()
    local result = run("matrix_game", folder:write("list.csv", "1\n2\n"))
    assert.equal(1, result.status)
    assert.matches("must hold one matrix", result.stderr)
  end)
end)

describe("each equilibrium script", function()
  it("has help, and refuses what it does not take", function()
    for _, name in ipairs({ "cournot", "braess", "matrix_game" }) do
      assert.matches("usage: monosplit " .. name, output(name, "--help"))
      assert.equal(2, run(name, "one", "two").status)
    end
  end)
end)
