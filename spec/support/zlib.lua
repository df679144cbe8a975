--- Just enough of zlib to write fixtures.
local zlib = {}

--- A zlib stream that holds under 64 KiB in one stored block.
function zlib.store(bytes)
  local a, b = 1, 0
  for k = 1, #bytes do
    a = (a + bytes:byte(k)) % 65521
    b = (b + a) % 65521
  end
  return "\x78\1\1" .. ("<I2I2"):pack(#bytes, ~#bytes & 0xFFFF) .. bytes .. (">I2I2"):pack(b, a)
end

function zlib.crc(bytes)
  local crc = 0xFFFFFFFF
  for k = 1, #bytes do
    crc = crc ~ bytes:byte(k)
    for _ = 1, 8 do
      crc = (crc >> 1) ~ (crc & 1) * 0xEDB88320
    end
  end
  return crc ~ 0xFFFFFFFF
end

return zlib
