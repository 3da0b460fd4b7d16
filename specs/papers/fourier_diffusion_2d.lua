-- Tan, Cheng and Shu (spectral methods), Example (3.5), Table 3.8: nonlinear convection and
-- diffusion in two dimensions.
local as_in_paper = require "fourier_paper"
local sigma = param("sigma", 1)

return as_in_paper {
  u_t    = -dx(u^2 / 2) - dy(u^2 / 2) + div((1 + sigma * u^2) * grad(u)),
  exact  = sin(x + y + t),
  source = "manufactured",
  domain = { { 0, 2 * pi }, { 0, 2 * pi } },
  cells  = { 20, 40, 80 },
  t_end  = 1,
}
