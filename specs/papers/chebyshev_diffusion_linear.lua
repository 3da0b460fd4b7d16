-- Tan, Cheng and Shu (spectral methods), Example (3.1), Tables 3.2 and 3.3: u_t + u_x = u_xx.
local as_in_paper = require "chebyshev_paper"

return as_in_paper({
  u_t      = -dx(u) + dxx(u),
  exact    = exp(-t) * sin(x - t),
  domain   = { 0, 2 * pi },
  boundary = { left = { u = "exact" }, right = { u = "exact" } },
  cells    = { 16, 32, 64 },
  t_end    = 1,
}, { n = N })
