std = "lua54"
max_line_length = 100

files["spec"] = { std = "+busted" }
-- Definitions have no bodies, so their arguments and tables go unused. An annotation cannot wrap.
files["types"] = { ignore = { "212", "241" }, max_comment_line_length = 120 }
