-- A hammer strikes a string near one end. Two fronts run apart, and turn over at the ends.
return {
  u_tt      = dxx(u),
  initial   = { u = 0, u_t = exp(-((x - 0.25) / 0.05)^2) },
  domain    = { 0, 1 },
  boundary  = "dirichlet",
  integrals = { energy = (ddt(u)^2 + dx(u)^2) / 2 },
  t_end     = 3,
}
