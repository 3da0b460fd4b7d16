-- A constraint in 2D, with walls along x alone.
local v = field("v")

return {
  u_t         = div((1 + u^2) * grad(u)) + v,
  constraints = { v = lap(v) - v + u },
  initial     = 1 + x * (1 - x) * cos(pi * y + 1),
  domain      = { { 0, 1 }, { 0, 2 } },
  boundary    = { left = { u = 1 + t, v = 0 }, right = { u_x = 0, v = 1 } },
  degree      = 1,
  basis       = "tensor",
  cells       = "3x4",
  dt          = 0.01,
  t_end       = 0.1,
}
