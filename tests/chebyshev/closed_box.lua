-- Walls that let nothing through, and constraints, on a rectangle.
local c, n, phi, psi = field "c", field "n", field "phi", field "psi"
local shape = cos(pi * x / 2) * cos(pi * y)
local along_x = { c_x = 0, c_flux = 0, n_flux = 0, u_x = 0, phi_x = 0, psi = "exact" }
local along_y = { c_y = 0, c_flux = 0, n_flux = 0, u_y = 0, phi_y = 0, psi_flux = "exact" }
local decay = 5 * pi^2 / 4
local mode, slope = exp(-decay * t) * shape, sin(x + 2 * y)

return {
  space  = "chebyshev",
  domain = { { 0, 2 }, { 0, 1 } },

  c_t = lap(c^3 - c - lap(c) / 50),
  n_t = div((1 + n^2) * grad(n)) - dx(n) - dy(x * n),
  u_t = lap(u),
  constraints = {
    phi = lap(phi) + decay * u,
    psi = div((2 + x * y) * grad(psi)) - div((2 + x * y) * grad(slope)),
  },

  initial   = { c = 0.1 + shape / 3, n = 1 + x * y, u = shape },
  exact     = { u = mode, phi = mode, psi = slope },
  boundary  = { left = along_x, right = along_x, bottom = along_y, top = along_y },
  integrals = { square = u^2, energy = dot(grad(u), grad(u)), moment = x * y^2 },
  dt        = 0.001,
  t_end     = 0.05,
}
