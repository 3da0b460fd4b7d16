-- Tan, Cheng and Shu (spectral methods), Example (3.1), Table 3.1: u_t + c u_x = d u_xx.
local as_in_paper = require "fourier_paper"
local c, d = param("c", 1), param("d", 1)

return as_in_paper {
  u_t    = -c * dx(u) + d * dxx(u),
  exact  = exp(-d * t) * sin(x - c * t),
  domain = { 0, 2 * pi },
  cells  = { 128, 256, 512 },
  t_end  = 1,
}
