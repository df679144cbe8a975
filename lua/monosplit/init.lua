--- monosplit: solves monotone inclusions.
local ms = require("monosplit.core")

return ms
