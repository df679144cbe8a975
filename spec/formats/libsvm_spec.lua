local expect = require("spec.support.expect")
local fixture = require("spec.formats.fixture")
local ms = require("monosplit")
local shell = require("spec.support.shell")

local function load(text, options)
  local M, labels = fixture.load("svm", text, options)
  return { M:totable(), labels:totable() }
end

describe("a LIBSVM file", function()
  it("keeps its columns in place, and its empty rows", function()
    assert.same({ { { 0, 5, 0 }, { 0, 0, 0 } }, { 1, -1 } }, load("1 2:5\n-1", { features = 3 }))
    assert.same({ { { 0, 0 } }, { 7 } }, load("7\n", { features = 2 }))
  end)

  it("gives the same data however it is dressed", function()
    for _, text in ipairs({
      "+1 1:0.5 3:2 \n-1 2:-4 \n",
      "\xEF\xBB\xBF1 1:.5 3:2e0\r\n\r\n-1\t2:-4\r\n",
      "# 9:9\n1 qid:3 1:0.5 3:2 # 4:1\n-1 qid:3 2:-4#note",
      "1 3:2 1:0.5\n-1 2:-4\n",
      "1 0:0.5 2:2\n-1 1:-4\n",
    }) do
      assert.same({ { { 0.5, 0, 2 }, { 0, -4, 0 } }, { 1, -1 } }, load(text))
    end
    assert.same({ { 0, 5 } }, load("1 1:5", { zero_based = true })[1])
  end)

  it("is refused with the line and the cause", function()
    for _, case in ipairs({
      { "line 2: an index appears twice", "1 1:1\n1 2:1 1:1 2:3" },
      { "line 1: expected one number as the label", "1,2 1:1" },
      { "line 1: expected one number as the label", "1:1 2:1" },
      { "line 1: expected index:value", "1 2 3" },
      { "line 1: expected index:value", "1 -2:3" },
      { "line 1: expected a number after the colon", "1 2:" },
      { "line 1: expected a number after the colon", "1 2:3x" },
      { "an index of at most 100000000", "1 18446744073709551617:1" },
      { "line 2: index 4 needs 4 columns, but features is 3", "1\n1 4:1", { features = 3 } },
      { "line 1: found index 0", "1 0:1", { zero_based = false } },
      { "{ features = ... }", "1\n" },
      { "no data", "# nothing\n" },
    }) do
      expect.error(case[1], load, case[2], case[3])
    end
  end)

  it("is written with its labels and its width, and loads back exactly", function()
    local folder = shell.folder()
    finally(function()
      folder:remove()
    end)
    local path, random = folder.path .. "/a.libsvm", ms.random(1)
    local M, labels = random:normal(40, 30), random:normal(40)
    ms.save(path, M, { labels = labels })
    assert.same({ M:totable(), labels:totable() }, load(folder:read("a.libsvm")))
    ms.save(path, { { 0, 5, 0 }, { 0, 0, 0 } }, { labels = { 1, -1 } })
    expect.error("{ labels = ... }", ms.save, path, M)
    expect.error("makes 40, got 1", ms.save, path, M, { labels = { 1 } })
    assert.equal("1 2:5 3:0\n-1\n", folder:read("a.libsvm"))
  end)
end)
