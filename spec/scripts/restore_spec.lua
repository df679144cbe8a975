local addons = require("spec.support.addons")
local ms = require("monosplit")
local shell = require("spec.support.shell")

local SCRIPT = shell.root .. "/scripts/restore.lua"

describe("scripts/restore.lua", function()
  local folder

  before_each(function() folder = shell.folder() end)
  after_each(function() folder:remove() end)

  local function restore(...)
    return shell.host({ SCRIPT, ... }, { cwd = folder.path })
  end

  it("refuses to inpaint without a mask", function()
    local outcome = restore("inpaint", "in.png")
    assert.equal(2, outcome.status)
    assert.matches("needs --mask", outcome.stderr, 1, true)
  end)

  local it_with_png = addons.built("png") and it or pending

  it_with_png("restores each colour, and keeps the alpha", function()
    local rising, falling = ms.matrix({ { 0, 1 } }), ms.matrix({ { 1, 0 } })
    ms.save(folder.path .. "/in.png", { rising, falling, rising, falling })
    local outcome = restore("denoise", "in.png", "--weight", "0.2", "--original", "in.png")
    assert.matches("13.98 dB after", outcome.stdout, 1, true) -- every value is off by 0.2
    local channels = ms.load(folder.path .. "/restored.png", { channels = true })
    for c, expected in ipairs({ 0.2, 0.8, 0.2, 1 }) do
      assert.near(expected, channels[c]:get(1, 1), 1e-4)
    end
  end)
end)
