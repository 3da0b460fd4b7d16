-- A wavy film of liquid levels under surface tension: u_t + (u^3 u_xxx)_x = 0.
local wave = param("wave", 0.8)

return {
  u_t     = -dx(u^3 * dxxx(u)),
  initial = 1 + wave * cos(x),
  domain  = { -pi, pi },
  t_end   = 1,
}
