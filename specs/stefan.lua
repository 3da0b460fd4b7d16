-- Stefan's problem, with the melt stretched onto [0, 1]. Its depth s is a scalar unknown.
local s = scalar("s")
local growth = 0.6200626333 -- Neumann's root of sqrt(pi) g exp(g^2) erf(g) = 1

return {
  u_t      = dxx(u) / s^2 + x * ddt(s) / s * dx(u),
  s_t      = -at(dx(u), 1) / s,
  initial  = { u = 1 - x, s = 2 * growth * sqrt(t) },
  domain   = { 0, 1 },
  boundary = { left = { u = 1 }, right = { u = 0 } },
  t_start  = 1e-6,
  t_end    = 10,
}
