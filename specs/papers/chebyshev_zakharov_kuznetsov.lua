-- Tan, Cheng and Shu (spectral methods), Example (5.3), Table 5.8: u_t + (u^2 / 2)_x + u_xxx + u_xyy = s.
local as_in_paper = require "chebyshev_paper"
local given = { u = "exact" }

return as_in_paper({
  u_t      = -dx(u^2 / 2) - dx(lap(u)),
  exact    = sin(x + y + t),
  source   = "manufactured",
  domain   = { { 0, 2 * pi }, { 0, 2 * pi } },
  boundary = { left = given, right = { u = "exact", u_x = "exact" }, bottom = given, top = given },
  cells    = { 9, 19, 29 },
  t_end    = pi,
}, { n = N + 1, interior = true })
