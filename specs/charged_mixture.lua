-- Benchmark 6a of PFHub, in its first form (revision 0): the mixture of spinodal.lua carries a
-- charge, and separates in the potential phi between a grounded wall and one with a voltage.
-- The benchmark itself runs to t = 400.
local c, phi = field("c"), field("phi")
local charge, permittivity = 0.09, 90

local chemical = 5 * (c - 0.3)^2 * (0.7 - c)^2 + grad(c)^2
local ripples = cos(0.2 * x) * cos(0.11 * y) + (cos(0.13 * x) * cos(0.087 * y))^2
              + cos(0.025 * x - 0.15 * y) * cos(0.07 * x - 0.02 * y)
local insulated = { c_y = 0, c_flux = 0, phi_y = 0 }

return {
  c_t         = 5 * lap(variation(chemical, c) + charge * phi),
  constraints = { phi = lap(phi) + charge * c / permittivity },
  initial     = { c = 0.5 + 0.04 * ripples },
  domain      = { { 0, 100 }, { 0, 100 } },
  boundary    = {
    left   = { c_x = 0, c_flux = 0, phi = 0 },
    right  = { c_x = 0, c_flux = 0, phi = sin(y / 7) },
    bottom = insulated,
    top    = insulated,
  },
  integrals   = { mass = c, energy = chemical + charge * c * phi / 2 },

  space       = "chebyshev",
  cells       = 64,
  t_end       = 50,
}
