std = "lua54"
max_line_length = 110
exclude_files = { ".build/", "tests/release/1.0.0/" }

-- What a spec sees: Lua without files and programs, and the expression language.
local functions = {
  "sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "sech", "exp", "log", "sqrt",
  "erf", "abs", "sign", "min", "max", "floor", "ceil",
}
local language = {
  "u", "x", "y", "z", "t", "h", "N", "pi", "inf", "field", "param", "each", "mollified", "at",
  "scalar", "integral", "ddt", "complex", "im", "real", "imag", "conj", "multiplier", "variation",
  "noise", "tabulated",
  "where", "lt", "le", "gt", "ge", "between", "grad", "div", "dot", "lap",
  math = { fields = functions },
}
for _, name in ipairs(functions) do table.insert(language, name) end
for axis in ("xyz"):gmatch(".") do
  for count = 1, 6 do table.insert(language, "d" .. axis:rep(count)) end
end
stds.spec = { read_globals = language }

local spec = {
  std = "lua54+spec",
  not_globals = { "os", "io", "load", "loadfile", "dofile", "package", "debug", "coroutine" },
}
files["specs"] = spec
files["tests"] = spec
files["docs"] = spec
