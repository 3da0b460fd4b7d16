-- Tan, Cheng and Shu (spectral methods), Example (3.5), Table 3.9:
-- u_t + (u^2 / 2)_x + (u^2 / 2)_y = div((1 + u^2) grad u) + s.
local as_in_paper = require "chebyshev_paper"
local given = { u = "exact" }

return as_in_paper({
  u_t      = -dx(u^2 / 2) - dy(u^2 / 2) + div((1 + u^2) * grad(u)),
  exact    = sin(x + y + t),
  source   = "manufactured",
  domain   = { { 0, 2 * pi }, { 0, 2 * pi } },
  boundary = { left = given, right = given, bottom = given, top = given },
  cells    = { 10, 20, 30 },
  t_end    = 1,
}, { n = N + 1, interior = true })
