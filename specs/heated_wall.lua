-- A wall whose conductivity and outer temperature are given as tables.
-- tabulated "file.csv" would read the same rows from a file beside this one.
local conductivity = tabulated { { 0, 1 }, { 0.25, 1.1 }, { 0.5, 1.4 }, { 1, 2.5 } }
local outside = tabulated { { 0, 0 }, { 0.1, 1 }, { 0.3, 1 }, { 0.5, 0.2 } }

return {
  u_t      = dx(conductivity(u) * dx(u)),
  initial  = 0,
  domain   = { 0, 1 },
  boundary = { left = { u = outside(t) }, right = { u_x = 0 } },
  t_end    = 1,
}
