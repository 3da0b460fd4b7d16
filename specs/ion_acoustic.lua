-- Cold ions among Boltzmann electrons. The potential solves a nonlinear Poisson equation.
local n, phi = field("n"), field("phi")

return {
  n_t         = -dx(n * u),
  u_t         = -dx(u^2 / 2 + phi),
  constraints = { phi = dxx(phi) - exp(phi) + n },
  initial     = { n = 1 + 0.2 * cos(x), u = 0 },
  domain      = { 0, 2 * pi },

  space       = "fourier",
  t_end       = 8,
}
