-- Whole stages with a periodic axis: a radius, a wall that holds an unknown, and masses that the
-- grid does not invert.
local E, v, w = "exact", field "v", field "w"
return {
  space  = "chebyshev",
  coordinates = "cylindrical",
  domain = { { 0, 1 }, { 0, 2 * pi } },
  u_t    = div((1 + u^2) * grad(u)) - dy(u),
  equations = { v = ddt(v + v^3) - lap(v) - u, w = ddt(w - lap(w)) - lap(w) },
  source = "manufactured",
  exact  = { u = cos(x) * sin(y + t), v = cos(x) * (1 + sin(y - t) / 2), w = cos(x) * cos(y + t) },
  boundary = { right = { u = E, v_x = -tan(1) * v, w = E } },
  dt    = 0.01,
  t_end = 1,
}
