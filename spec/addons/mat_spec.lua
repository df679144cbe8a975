local addons = require("spec.support.addons")
local data = require("spec.support.data")
local expect = require("spec.support.expect")
local ms = require("monosplit")
local shell = require("spec.support.shell")
local zlib = require("spec.support.zlib")

local DOUBLE, SINGLE, SPARSE, CHAR, INT16, LOGICAL, COMPLEX = 6, 7, 5, 4, 10, 0x209, 0x806
local TYPES = { b = 1, B = 2, i2 = 3, I2 = 4, i4 = 5, I4 = 6, f = 7, d = 9 }

-- Writes version 5 in the byte order "<" or ">".
local function writer(order)
  local write = { header = "MATLAB 5.0" .. (" "):rep(114) .. (order .. "I2I2"):pack(256, 0x4D49) }
  function write.numbers(code, values)
    local bytes = (order .. code:rep(#values)):pack(table.unpack(values))
    return (order .. "I4s4"):pack(TYPES[code], bytes) .. ("\0"):rep(-#bytes % 8)
  end
  function write.array(name, class, shape, contents)
    local head = write.numbers("I4", { class, 2 }) .. write.numbers("i4", shape)
    return (order .. "I4s4"):pack(14, head .. write.numbers("b", { name:byte(1, -1) }) .. contents)
  end
  function write.compressed(record)
    return (order .. "I4s4"):pack(15, zlib.store(record))
  end
  return write
end

local function sparse(write, rows)
  local pattern = write.numbers("i4", rows) .. write.numbers("i4", { 0, 1, 1, 2 })
  return write.array("S", SPARSE, { 2, 3 }, pattern .. write.numbers("d", { 5, 7 }))
end

describe("a .mat file", function()
  if not addons.built("mat") then
    pending("needs the mat add-on")
    return
  end
  local folder, path
  setup(function()
    folder = shell.folder()
    path = folder.path .. "/data.mat"
  end)
  teardown(function()
    folder:remove()
  end)

  local function load(bytes, options)
    return ms.load(shell.write(path, bytes), options)
  end

  local little = writer("<")
  local x = little.array("x", DOUBLE, { 1, 1 }, little.numbers("d", { 2.5 }))
  local old = ("<i4i4i4i4s4dddd"):pack(0, 2, 2, 0, "A\0", 1, 2, 3, 4)

  it("gives each kind of array, in both byte orders, compressed or not", function()
    for _, write in ipairs({ little, writer(">") }) do
      for _, wrap in ipairs({ tostring, write.compressed }) do
        local d = load(table.concat({
          write.header,
          wrap(write.array("A", DOUBLE, { 2, 3 }, write.numbers("B", { 1, 2, 3, 4, 5, 6 }))),
          wrap(write.array("row", SINGLE, { 1, 2 }, write.numbers("f", { 0.5, -2 }))),
          wrap(write.array("n", INT16, { 1, 1 }, write.numbers("i2", { -300 }))),
          wrap(write.array("mask", LOGICAL, { 2, 1 }, write.numbers("B", { 1, 0 }))),
          wrap(write.array("lines", CHAR, { 2, 2 }, write.numbers("I2", { 97, 99, 233, 100 }))),
          wrap(write.array("pages", DOUBLE, { 1, 2, 2 }, write.numbers("d", { 1, 2, 3, 4 }))),
          wrap(sparse(write, { 1, 0 })),
        }))
        expect.close({ { 1, 3, 5 }, { 2, 4, 6 } }, d.A, 0)
        expect.close({ { 0.5, -2 }, -300, { 1, 0 } }, { d.row, d.n, d.mask }, 0)
        expect.close({ { { 1, 2 } }, { { 3, 4 } } }, d.pages, 0)
        expect.close({ { 0, 0, 7 }, { 5, 0, 0 } }, d.S, 0)
        assert.same({ "aé", "cd" }, d.lines)
      end
    end
  end)

  it("may be of version 4", function()
    expect.close({ { 1, 3 }, { 2, 4 } }, load(old).A, 0)
  end)

  it("names a complex variable, and lets the others be picked", function()
    local z = little.array("z", COMPLEX, { 1, 1 }, little.numbers("d", { 1 }):rep(2))
    local bytes = little.header .. z .. x
    expect.error("data.mat: variable 'z' is complex", load, bytes)
    assert.same({ x = 2.5 }, load(bytes, { variables = "x" }))
    expect.error("no variable 'y' among: z, x", load, bytes, { variables = { "x", "y" } })
  end)

  it("is refused if it is cut, damaged or claims too much", function()
    local packed = little.compressed(x)
    for last, before in pairs({ [x] = little.header, [packed] = little.header, [old] = old }) do
      for length = 1, #last - 1 do
        expect.error("cut short", load, before .. last:sub(1, length))
      end
    end
    expect.error("damaged", load, little.header .. packed:gsub("\4@", "\5@"))
    expect.error("'S' is damaged", load, little.header .. sparse(little, { 2, 0 }))
    local huge = little.array("A", DOUBLE, { 40000, 40000 }, little.numbers("d", { 1 }))
    expect.error("claims more entries than the file holds", load, little.header .. huge)
    expect.error("not a MATLAB file", load, "# Created by Octave\n")
  end)

  it("is refused without a word from the libraries", function()
    ms.save(path, { x = 1 }, { version = "7.3" })
    shell.write(path, shell.read(path):sub(1, 700))
    local result = shell.host({ "-e", ("assert(not pcall(ms.load, %q))"):format(path) })
    assert.same({ stdout = "", stderr = "", status = 0 }, result)
  end)

  for _, version in ipairs({ "7", "7.3" }) do
    it("round-trips in version " .. version, function()
      local S = load(little.header .. sparse(little, { 1, 0 })).S
      local arrays = { ms.vector({ 0.1, 5e-324, -math.huge }), { { 1, 2, 3 }, { 4, 5, 6 } }, S }
      local plain = { big = math.maxinteger, list = { "é✓😀", "", {}, { third = 1 / 3 } } }
      ms.save(path, { arrays = arrays, plain = plain }, { version = version })
      local d = ms.load(path)
      expect.close(arrays, d.arrays, 0)
      assert.same(plain, d.plain)
    end)
  end

  it("survives a failed save", function()
    ms.save(path, { x = 1 })
    local loop = {}
    loop.next = loop
    expect.error("'loop' is nested too deeply", ms.save, path, { loop = loop })
    expect.error("'s.f[2]' must be a number", ms.save, path, { s = { f = { "a", print } } })
    expect.error("must be MATLAB names", ms.save, path, { ["2x"] = 1 })
    expect.error("UTF-8", ms.save, path, { s = "\xFF" })
    expect.error("table of variables", ms.save, path, ms.ones(2))
    assert.same({ x = 1 }, ms.load(path))
  end)

  data.it("gives every Maros–Mészáros problem with its listed size and constant", function()
    local count = 0
    local listing = shell.read(data.path("qp/optima.csv"))
    for name, n, m, r in listing:gmatch("\n([^,]+),(%d+),(%d+),[^,]+,%d+,(%S+)") do
      local d = ms.load(data.path("qp/" .. name .. ".mat"))
      n, m, count = tonumber(n), tonumber(m), count + 1
      assert.same({ n, n, m, m, m }, { #d.q, #(d.P * d.q), #(d.A * d.q), #d.l, #d.u }, name)
      assert.equal(tonumber(r), d.r, name)
    end
    assert.equal(64, count)
  end)
end)
