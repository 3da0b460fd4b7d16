-- The K(2,2) compacton of Rosenau and Hyman (1993): a wave of compact support that solves
-- u_t + (u^2)_x + (u^2)_xxx = 0. Its dispersion vanishes wherever u does.
local s = x - t

return {
  u_t    = -dx(u^2) - dxxx(u^2),
  exact  = where(le(abs(s), 2 * pi), 4/3 * cos(s / 4)^2, 0),
  domain = { -4 * pi, 4 * pi },

  cells  = 160,
  t_end  = 4,
}
