-- The nonlinear Schrodinger equation i psi_t + psi_xx + 2 |psi|^2 psi = 0, for psi = u + i v.
-- From 2 sech x, two bound solitons breathe with a period of pi / 4.
local v = field("v")
local density = u^2 + v^2

return {
  u_t       = -dxx(v) - 2 * density * v,
  v_t       = dxx(u) + 2 * density * u,
  initial   = { u = 2 * sech(x), v = 0 },
  domain    = { -20, 20 },
  integrals = { mass = density },

  space     = "fourier",
  cells     = 1024,
  tableau   = "ark436",
  dt        = 1e-3,
  t_end     = pi / 4,
}
