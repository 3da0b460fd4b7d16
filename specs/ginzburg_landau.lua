-- The complex Ginzburg-Landau equation. As 1 + b c < 0, a uniform oscillation is unstable, and
-- breaks up into turbulence.
local psi = complex("psi")
local b, c = param("b", 2), param("c", -1)

return {
  psi_t     = psi + (1 + im * b) * dxx(psi) - (1 + im * c) * abs(psi)^2 * psi,
  initial   = 1 + 0.01 * exp(im * x / 4) + 0.01 * cos(x / 8),
  domain    = { 0, 32 * pi },
  integrals = { mass = abs(psi)^2 },

  space     = "fourier",
  t_end     = 60,
}
