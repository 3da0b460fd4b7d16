-- Tan, Cheng and Shu (spectral methods), Example (5.1), Table 5.2: u_t - u_x + 2 u_xxx = 0.
local as_in_paper = require "chebyshev_paper"

return as_in_paper({
  u_t      = dx(u) - 2 * dxxx(u),
  exact    = sin(x + 3 * t),
  domain   = { 0, 2 * pi },
  boundary = { left = { u = "exact" }, right = { u = "exact", u_x = "exact" } },
  cells    = { 16, 32, 64 },
  t_end    = pi,
}, { n = N, interior = true })
