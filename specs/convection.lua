-- Rayleigh-Benard convection: a layer of fluid between no-slip plates, heated from below. The
-- velocity is (psi_y, -psi_x). Lengths are in depths, and times in those of thermal diffusion.
local psi, T = field("psi"), field("T")
local Ra, Pr = param("Ra", 1e5), param("Pr", 1)
local function carried(f) return dy(psi) * dx(f) - dx(psi) * dy(f) end

return {
  equations = { psi = ddt(lap(psi)) + carried(lap(psi)) - Pr * lap(lap(psi)) + Ra * Pr * dx(T) },
  T_t       = lap(T) - carried(T),
  initial   = { psi = 0, T = 1 - y + 0.1 * cos(pi * x) * sin(pi * y) },
  domain    = { { 0, 2 }, { 0, 1 } },
  boundary  = { bottom = { T = 1, psi = 0, psi_y = 0 }, top = { T = 0, psi = 0, psi_y = 0 } },
  integrals = { Nusselt = (1 - dx(psi) * T) / 2 },

  space     = "chebyshev",
  cells     = "64x32",
  t_end     = 0.5,
}
