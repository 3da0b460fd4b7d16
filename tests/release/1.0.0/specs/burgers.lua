-- Viscous Burgers: a front at x = pi, held by the inflow from both sides, spreads as it decays.
-- The exact solution is the Cole-Hopf transform of a solution phi of the heat equation.
local nu = param("nu", 0.1)
local phi = 1.05 + exp(-nu * t) * cos(x)

return {
  u_t    = -u * dx(u) + nu * dxx(u),
  exact  = -2 * nu * dx(phi) / phi,
  domain = { 0, 2 * pi },

  cells  = { 32, 64, 128, 256 },
  dt     = h / 10,
  t_end  = 1,
}
