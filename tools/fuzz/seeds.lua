-- seeds.lua FORMAT FOLDER: writes the files that fuzzing starts from. They are what ms.save
-- writes, and the forms that only other programs write.
local ms = require("monosplit")

local format, folder = arg[1], arg[2]

---@param text string ASCII
---@param unit string as string.pack names it
local function widen(text, unit)
  return unit:pack(0xFEFF) .. text:gsub(".", function(c)
    return unit:pack(c:byte())
  end)
end

local function npy(major, type, order, shape, bytes)
  local fields = "{'descr': '%s', 'fortran_order': %s, 'shape': %s, }\n"
  local header = fields:format(type, order, shape)
  return "\x93NUMPY" .. string.pack(major == 1 and "<BBs2" or "<BBs4", major, 0, header) .. bytes
end

local MARKET = "%%MatrixMarket matrix "
local TEXT = {
  'Run 5\n\na,"b ""c""\r\nd"\r\n[m],[s]\r\n1.5,-2e-3\r\n3,"4,000.25"\r\n\26',
  "sep=;\nGr\xF6\xDFe;b\n1,5;\u{2212}2\n\u{A0}3;4.000,25\n;\n",
  "# a b\n0.15D+01 -.2d1 # first\n% more\ninf\tNaN\n",
  "a|b|c\r1|NA|x\r#N/A||(1+2j)\r",
  "\u{FEFF}a\n1.7976931348623157e308\n4.9e-324\n9007199254740993.0000000000000000001\n",
  widen("a\tb\r\n1\t2\r\n", "<I2"),
  widen("a,b\n1,2\n", ">I4"),
}
local LIBSVM = { "+1 1:0.5 3:-2e3 # one\n-1\n2 qid:4 2:1\r\n", "0 0:1 7:2\n1 3:1 2:4\n" }
local FOREIGN = {
  csv = TEXT,
  tsv = TEXT,
  txt = TEXT,
  dat = TEXT,
  svm = LIBSVM,
  libsvm = LIBSVM,
  mtx = {
    MARKET .. "coordinate real general\n%\n\n2 3 4\n2 3 1e3\n1 2 -1\n1 1 .5\n1 2 2\n",
    MARKET .. "coordinate pattern symmetric\r\n3 3 2\r\n2 1\r\n3 3\r\n",
    MARKET .. "coordinate integer skew-symmetric\n3 3 2\n2 1 4\n3 1 -7\n",
    MARKET .. "coordinate real general\n1 9 40\n" .. ("1 9 1\n1 2 1\n1 7 1\n1 4 1\n"):rep(10),
    MARKET .. "array real symmetric\n2 2\n1\n2\n3\n",
    MARKET .. "array integer skew-symmetric\n3 3\n1\n2\n3\n",
  },
  npy = {
    npy(1, ">f4", "True", "(2, 3)", ("\63\128\0\0"):rep(6)),
    npy(2, "<i2", "False", "(3,)", "\1\0\2\0\255\255"),
    npy(3, "|b1", "False", "()", "\1"),
    npy(1, "<f2", "False", "(1, 2)", "\0\60\1\0"),
    npy(1, ">u8", "True", "(1, 1, 1)", ("\255"):rep(8)),
  },
  pgm = { "P2\n# grey\n2 2\n15\n0 5\n10 15\n", "P5 2 1 255\n\n ", "P5\n1 2\n65535\n\1\2\255\255" },
}

local function path(name)
  return ("%s/%s.%s"):format(folder, name, format)
end

for i, text in ipairs(FOREIGN[format] or {}) do
  local file <close> = assert(io.open(path("foreign" .. i), "wb"))
  assert(file:write(text))
end

-- A format need not be able to hold each of these, or have a writer at all.
for i, value in ipairs({ { 0.25, 1, 0 }, { { 0, 0.1, 1 }, { 1 / 3, 0, 1e-300 } } }) do
  pcall(ms.save, path("saved" .. i), value, { format = format })
end
