local expect = require("spec.support.expect")
local fixture = require("spec.formats.fixture")
local ms = require("monosplit")
local shell = require("spec.support.shell")

local function load(bytes)
  return fixture.load("pgm", bytes):totable()
end

describe("a PGM image", function()
  it("is read plain or raw, in 8 or 16 bits, with comments", function()
    for _, bytes in ipairs({
      "P2 3 2 5 0 1 2 3 4 5",
      "P2\r\n# by hand\r\n3 2\r\n10\r\n0 2 4 # top\r\n6 8 10\r\n",
      "P5\n# 7 7\n3#wide\n2\n255\n\0\51\102\153\204\255",
      "P5\r\n3 2\r\n5\r\n\0\1\2\3\4\5",
      "P5 3 2 1000\n" .. (">I2"):rep(6):pack(0, 200, 400, 600, 800, 1000),
    }) do
      assert.same({ { 0, 0.2, 0.4 }, { 0.6, 0.8, 1 } }, load(bytes))
    end
  end)

  it("may begin with pixels that look like blanks or a comment", function()
    assert.same({ { 10 / 255, 32 / 255 } }, load("P5 2 1 255\n\n "))
    assert.same({ { 0.1, 0.35, 0.32 } }, load("P5 3 1 100\n\n# "))
    assert.same({ { 0.1, 0.35, 0.32 } }, load("P5 3 1 100\r\n# "))
  end)

  it("is refused with the cause", function()
    for cause, bytes in pairs({
      ["only 2 bytes follow"] = "P5 2000000000 2000000000 65535\nab",
      ["only 3 bytes follow"] = "P2 100000 100000 255\n1 2",
      ["ends where a pixel should be"] = "P2 2 1 255\n100 ",
      ["a pixel from 0 to 9 at byte 10"] = "P2 1 1 9 10",
      ["a pixel from 0 to 8"] = "P5 1 1 8 \9",
      ["a pixel from 0 to 7"] = "P2 1 1 7 0.5",
      ["a width from 1"] = "P5 0 1 255 ",
      ["a level of white from 1 to 65535"] = "P2 1 1 0 0",
      ["colour"] = "P6 1 1 255 abc",
      ["not a PGM"] = "",
    }) do
      expect.error(cause, load, bytes)
    end
  end)

  it("is written clipped and rounded, in the bits that it needs or is given", function()
    local folder = shell.folder()
    finally(function()
      folder:remove()
    end)
    local path = folder.path .. "/a.pgm"
    local function saved(image, options)
      ms.save(path, image, options)
      return folder:read("a.pgm")
    end
    assert.equal("P5\n3 1\n255\n\0\51\255", saved({ { -1, 0.2, 2 } }))
    assert.equal("P5\n1 1\n255\n\64", saved({ { 0.25 } }, { bits = 8 }))
    assert.equal("P5\n1 1\n65535\n\51\51", saved({ { 0.2 } }, { bits = 16 }))
    local every_level = ms.matrix(256, 256, function(i, j)
      return (256 * (i - 1) + j - 1) / 65535
    end)
    ms.save(path, every_level)
    expect.error("8 or 16", saved, { { 0 } }, { bits = 12 })
    expect.error("value", saved, { { 0 / 0 } })
    assert.same(every_level:totable(), ms.load(path):totable())
  end)
end)
