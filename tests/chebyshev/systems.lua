-- Coupled fields and constraints, in groups that do not touch one another.
local E = "exact"
local n, phi, psi, chi, w = field "n", field "phi", field "psi", field "chi", field "w"
local p, q, v = field "p", field "q", field "v"

local wave = sin(2 * x + t + 0.3)
return {
  space  = "chebyshev",
  domain = { 0, 2 },

  -- Cross-diffusion and reaction between fields of different orders.
  u_t = dx((1 + v^2) * dx(u)) + dxx(v) / 10 - u * v,
  v_t = -dxxxx(v) + u^2,
  -- The wave equation as a first-order system: q has no walls.
  p_t = dx(q) / 10,
  q_t = dx(p) / 10,
  -- Drift and diffusion in a field of its own making, with a non-local term.
  n_t = dx(dx(n) - n * dx(phi) / 4) + at(n, 0.7) * (psi + chi + w) / 4,
  constraints = {
    phi = dxx(phi) - n,
    psi = dx((1 + n^2) * dx(psi)) - psi - n,
    chi = dxx(chi) - dx(n),
    w   = dxxxx(w) - n,
  },

  source = "manufactured",
  exact  = {
    u = wave, v = cos(x - t), p = wave, q = cos(x - t), n = 1 + wave / 2,
    phi = cos(x + t), psi = sin(x - t), chi = cos(pi * x / 2) * exp(-t), w = sin(x + 2 * t),
  },
  boundary = {
    left  = {
      u = E, v = E, v_x = E, p = E, n_flux = E, phi = E, psi_flux = E, chi_x = E, w = E, w_x = E,
    },
    right = {
      u_x = E, v = E, v_xx = E, p = E, n = E, phi_robin = { 1, 2, E }, psi = E, chi_x = E, w = E, w_xx = E,
    },
  },
  dt    = 0.01,
  t_end = 1,
}
