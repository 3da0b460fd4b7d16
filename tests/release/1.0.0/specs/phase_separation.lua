-- Cahn-Hilliard between walls that nothing crosses. The mass stays, and the free energy falls.
local width = param("width", 0.02)
local sealed = { u_x = 0, flux = 0 }

return {
  u_t       = dxx(u^3 - u - width^2 * dxx(u)),
  initial   = 0.1 + 0.05 * cos(7 * pi * x) + 0.03 * cos(12 * pi * x),
  domain    = { 0, 1 },
  boundary  = { left = sealed, right = sealed },
  integrals = { energy = (u^2 - 1)^2 / 4 + width^2 * dx(u)^2 / 2 },

  cells     = 100,
  t_end     = 0.1,
}
