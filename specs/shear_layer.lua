-- Two shear layers roll up into vortices: incompressible Navier-Stokes, in velocity and pressure.
local v, p, viscosity = field("v"), field("p"), param("viscosity", 1e-4)
local upper, lower = 10 * y - 5, 10 * y + 5
local function carried(f) return u * dx(f) + v * dy(f) end

return {
  u_t         = viscosity * lap(u) - dx(p) - carried(u),
  v_t         = viscosity * lap(v) - dy(p) - carried(v),
  constraints = { p = dx(u) + dy(v) },
  initial     = {
    u = (1 + tanh(upper) - tanh(lower)) / 2,
    v = 0.1 * sin(2 * pi * x) * (exp(-upper^2) + exp(-lower^2)),
  },
  domain      = { { 0, 1 }, { -1, 1 } },
  integrals   = { energy = (u^2 + v^2) / 2, enstrophy = (dx(v) - dy(u))^2 / 2 },

  space       = "fourier",
  cells       = "128x256",
  dealias     = 3 / 2,
  t_end       = 3,
}
