-- The high-field model of a silicon diode, run to its steady state: section 5.3 of Wang, Zhang, Wang
-- and Shu (2020). In micrometres, picoseconds and volts.
local n, phi = field("n"), field("phi")
local bias = param("bias", 1.5)

local e, eps = 0.1602, 11.7 * 8.85418
local kT, m = 0.00414, 0.26 * 0.9109
local C, theta = e / eps, kT / m

local ramp = min(max((abs(x - 0.3) - 0.15) / 0.05, 0), 1)
local doping = 2000 + 498000 * (3 * ramp^2 - 2 * ramp^3)
local mu = 0.0088 * (1 + 14.2273 / (1 + doping / 143200))
local g = m * mu / e

local E = -dx(phi)
local omega = at(mu * n * E, 0)
local flux = g * mu^2 * C * n * E * (2 * n - 3 * doping)
           - mu * n * E * (1 + 3 * g * E * dx(mu))
           + g * mu * C * omega * n
local contact = kT / e * log(5e5 / 0.014)

return {
  n_t         = dx(g * (theta + mu^2 * E^2) * dx(n) - flux),
  constraints = { phi = dxx(phi) - C * (n - doping) },
  initial     = doping,
  domain      = { 0, 0.6 },
  boundary    = { left = { phi = contact }, right = { phi = contact + bias } }, -- n is periodic

  a1          = "constant",
  a0          = 1,
  tableau     = "ars443",

  cells       = 200,
  dt          = 3.6e-4,
  steady      = 1e-6,
  t_end       = 5,
}
