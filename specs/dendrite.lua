-- Benchmark 3 of PFHub (Jokisaari, Voorhees, Guyer, Warren and Heinonen, 2018): a quarter of a
-- crystal grows into an undercooled melt. phi is 1 in the solid and -1 in the liquid, and U is the
-- temperature. The benchmark itself has a side of 960, and runs to t = 1500.
local phi, U, side = field("phi"), field("U"), param("side", 64)
local diffusivity = 10
local coupling = diffusivity / 0.6267

local angle = atan(dy(phi), dx(phi))
local a, turn = 1 + 0.05 * cos(4 * angle), -0.2 * sin(4 * angle) -- the width, and its slope in the angle
local tension = dx(a^2 * dx(phi) - a * turn * dy(phi)) + dy(a^2 * dy(phi) + a * turn * dx(phi))
local growth = ((phi - coupling * U * (1 - phi^2)) * (1 - phi^2) + tension) / a^2

return {
  phi_t     = growth,
  U_t       = diffusivity * lap(U) + growth / 2,
  initial   = { phi = -tanh((sqrt(x^2 + y^2) - 8) / sqrt(2)), U = -0.3 },
  domain    = { { 0, side }, { 0, side } },
  boundary  = "neumann",
  integrals = { solid = (phi + 1) / 2, heat = U - phi / 2 },

  cells     = 64,
  t_end     = 20,
}
