-- A bar melts from its hot end. The enthalpy takes up the latent heat within a narrow range of
-- temperature, and ddt of it keeps every joule.
local latent_heat, range = param("latent_heat", 1), 0.02
local enthalpy = u + latent_heat * (1 + tanh(u / range)) / 2

return {
  equations = { u = ddt(enthalpy) - dxx(u) },
  initial   = -0.5,
  domain    = { 0, 1 },
  boundary  = { left = { flux = -2 }, right = { flux = 0 } },
  integrals = { enthalpy = enthalpy },
  t_end     = 0.5,
}
