-- Tan, Cheng and Shu (spectral methods), Example (5.2), Tables 5.3 and 5.5:
-- u_t + (u^2 / 2)_x + u_xxx + sigma (u_x^3)_xx = s.
local as_in_paper = require "fourier_paper"
local sigma = param("sigma", 1)

return as_in_paper {
  u_t    = -dx(u^2 / 2) - dxx(dx(u) + sigma * dx(u)^3),
  exact  = cos(x + t),
  source = "manufactured",
  domain = { 0, 2 * pi },
  cells  = { 128, 256, 512 },
  t_end  = param("T", pi),
}
