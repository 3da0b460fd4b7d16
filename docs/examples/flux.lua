-- Direct DG: the mean slope, a penalty on the jump in u, and one on the jump in u_xx.
local b0, b1 = param("b0", 2.5), param("b1", 1 / 12)

local function direct(l, r)
  return (dx(l[1]) + dx(r[1])) / 2 + b0 * (r[1] - l[1]) / h + b1 * h * (dxx(r[1]) - dxx(l[1]))
end

return {
  u_t    = dx((1 + u^2) * dx(u)),
  exact  = sin(x + t),
  source = "manufactured",
  domain = { 0, 2 * pi },

  degree = 2,
  flux   = { "0", direct },

  cells  = { 16, 32, 64 },
  t_end  = 1,
}
