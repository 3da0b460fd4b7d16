-- Tan, Cheng and Shu (spectral methods), Example (5.1), Table 5.1: u_t + c u_x + d u_xxx = 0.
local as_in_paper = require "fourier_paper"
local c, d = param("c", -1), param("d", 2)

return as_in_paper {
  u_t    = -c * dx(u) - d * dxxx(u),
  exact  = sin(x + (d - c) * t),
  domain = { 0, 2 * pi },
  cells  = { 128, 256, 512 },
  t_end  = pi,
}
