local addons = require("spec.support.addons")
local shell = require("spec.support.shell")

describe("an add-on", function()
  local it_with_fft = addons.built("fft") and it or pending

  it_with_fft("is loaded on first use, from beside the core", function()
    local folder <close> = shell.folder()
    local code = [[
      local ms = require("monosplit")
      assert(not package.loaded["monosplit.fft"])
      print(ms.linear.dct(4):norm(), package.loaded["monosplit.fft"] == require("monosplit.fft"))]]
    assert.equal("1.0\ttrue\n", shell.host({ "-e", code }, { cwd = folder.path }).stdout)
    assert.equal("1.0\ttrue\n", shell.lua({ "-e", code }, { cwd = folder.path }).stdout)
  end)

  it_with_fft("is found after a change of folder", function()
    local code = [[
      package.cpath = "./?.so;" .. package.cpath
      require("monosplit")
      require("lfs").chdir("/")
      print(type(require("monosplit.fft")))]]
    assert.equal("table\n", shell.lua({ "-e", code }, { cwd = shell.build }).stdout)
  end)

  it("that is missing names its package, and the rest works", function()
    local folder <close> = shell.folder()
    shell.run({ "cp", shell.monosplit, shell.build .. "/monosplit.so", folder.path })
    local code = [[
      print(select(2, pcall(ms.linear.dct, 4)))
      print(select(2, pcall(ms.linear.convolution, ms.ones(82), 100)))
      print(select(2, pcall(require, "monosplit.fft")))
      print(ms.linear.convolution(ms.ones(81), 100):norm())]]
    local output = shell.run({ folder.path .. "/monosplit", "-e", code }).stdout
    assert.equal(3, select(2, output:gsub("needs the fft add%-on: install libfftw3%-dev", "")))
    assert.matches("\n81.0\n$", output)
  end)
end)
