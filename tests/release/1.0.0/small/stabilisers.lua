-- One solver for each form of a1 that the gallery lacks. The coefficient is free of u, for "step_max".
return {
  u_t     = dx((1 + sin(x + t) / 2) * dx(u)) - u * dx(u),
  initial = 1 + sin(x) + cos(2 * x) / 3,
  domain  = { 0, 2 * pi },
  degree  = 1,
  a1      = each { "pointwise", "step_max", "jacobian", "none", 1 + cos(x)^2 },
  cells   = 9,
  dt      = 0.01,
  t_end   = 0.2,
}
