-- Cahn-Hilliard: a nearly even mixture separates into the phases u = -1 and u = 1.
local width = param("width", 0.1) -- of the layers between them
local potential = u^3 - u - width^2 * dxx(u)

return {
  u_t     = dxx(potential),
  initial = 0.1 + 0.05 * sin(2 * x) + 0.02 * cos(5 * x),
  domain  = { 0, 2 * pi },

  cells   = 128,
  t_end   = 0.5,
}
