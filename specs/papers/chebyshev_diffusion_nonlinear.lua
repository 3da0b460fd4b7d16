-- Tan, Cheng and Shu (spectral methods), Example (3.3), Tables 3.5 and 3.7:
-- u_t + (u^2 / 2)_x = ((1 + sigma u^2) u_x)_x + s.
local as_in_paper = require "chebyshev_paper"
local sigma = param("sigma", 1)

return as_in_paper({
  u_t      = -dx(u^2 / 2) + dx((1 + sigma * u^2) * dx(u)),
  exact    = sin(x + t),
  source   = "manufactured",
  domain   = { 0, 2 * pi },
  boundary = { left = { u = "exact" }, right = { u = "exact" } },
  cells    = { 15, 31, 63 },
  t_end    = 1,
}, { n = N + 1 })
