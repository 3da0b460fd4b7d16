-- Tan, Cheng and Shu (spectral methods), Example (5.3), Table 5.7: the Zakharov-Kuznetsov equation,
-- u_t + (u^2 / 2)_x + u_xxx + u_xyy = s.
local as_in_paper = require "fourier_paper"

return as_in_paper {
  u_t    = -dx(u^2 / 2) - dx(lap(u)),
  exact  = sin(x + y + t),
  source = "manufactured",
  domain = { { 0, 2 * pi }, { 0, 2 * pi } },
  cells  = { 40, 80, 120 },
  t_end  = pi,
}
