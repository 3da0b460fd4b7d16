-- Constraints, a scalar and an integral, with a periodic x.
local E = "exact"
local n, phi, psi, chi, w, g = field "n", field "phi", field "psi", field "chi", field "w", scalar "g"

return {
  space  = "chebyshev",
  domain = { { 0, 2 * pi }, { 0, 2 } },

  n_t = div(grad(n) - n * grad(phi) / 4) + g * (psi + chi + w) / 4,
  g_t = 1 - g + integral(dx(n)),
  constraints = {
    phi = lap(phi) - n,
    psi = div((1 + n^2) * grad(psi)) - psi - n,
    chi = lap(chi) - dx(n),
    w   = lap(lap(w)) - n,
  },

  source = "manufactured",
  exact  = {
    n = 1 + sin(x + 2 * y + t) / 2, g = 1 + t, phi = cos(x + y + t), psi = sin(x - y - t),
    chi = (cos(pi * y / 2) + sin(x) * y) * exp(-t), w = sin(x + y + 2 * t),
  },
  boundary = {
    bottom = { n_flux = E, phi = E, psi_flux = E, chi_y = E, w = E, w_y = E },
    top    = { n = E, phi_robin = { 1, 2, E }, psi = E, chi_y = E, w = E, w_yy = E },
  },
  dt    = 0.01,
  t_end = 1,
}
