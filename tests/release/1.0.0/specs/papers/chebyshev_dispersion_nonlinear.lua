-- Tan, Cheng and Shu (spectral methods), Example (5.2), Tables 5.4 and 5.6:
-- u_t + (u^2 / 2)_x + (u_x + sigma u_x^3)_xx = s.
local as_in_paper = require "chebyshev_paper"
local sigma = param("sigma", 1)

return as_in_paper({
  u_t      = -dx(u^2 / 2) - dxx(dx(u) + sigma * dx(u)^3),
  exact    = cos(x + t),
  source   = "manufactured",
  domain   = { 0, 2 * pi },
  boundary = { left = { u = "exact" }, right = { u = "exact", u_x = "exact" } },
  cells    = { 16, 32, 64 },
  t_end    = pi,
}, { n = N, interior = true })
