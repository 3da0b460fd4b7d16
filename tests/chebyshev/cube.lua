-- Six walls, with a singular constraint.
local E, p = "exact", field "p"
return {
  space  = "chebyshev",
  domain = { { -1, 1 }, { 0, 1 }, { 0, 1.5 } },
  u_t    = div((1 + u^2) * grad(u)) + p,
  constraints = { p = lap(p) - u },
  source = "manufactured",
  exact  = { u = sin(x + y - z + t), p = sin(x) * cos(y + z + t) },
  boundary = {
    left = { u = E, p_x = E }, right = { u_flux = E, p_x = E },
    bottom = { u_y = E, p_y = E }, top = { u_robin = { 1 + x^2, 1, E }, p_y = E },
    back = { u = E, p_z = E }, front = { u = E, p_z = E },
  },
  dt    = 0.01,
  t_end = 1,
}
