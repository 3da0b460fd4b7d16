-- u_t + (d(u_x) u_xx)_xx = s, with the source s chosen so that sin(x + t) is the solution.
local alpha = param("alpha", 1)
local function d(v) return 1 + alpha * v^2 end

return {
  order   = 4,
  u_t     = -dxx(d(dx(u)) * dxx(u)),
  exact   = sin(x + t),
  source  = "manufactured",
  domain  = { -pi, pi },

  degree  = 2,
  flux    = "+-+-",
  a1      = mollified { c0 = 1.2, delta = 0.5 },
  tableau = "ars443",

  cells   = { 20, 40, 80, 160 },
  dt      = h / 10,
  t_end   = 1,
}
