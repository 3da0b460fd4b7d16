-- The price of a call on a share that costs x. It is known at expiry, so time runs backwards.
local volatility, interest, strike = param("volatility", 0.2), param("interest", 0.05), 100

return {
  u_t      = -volatility^2 / 2 * x^2 * dxx(u) - interest * (x * dx(u) - u),
  initial  = max(x - strike, 0),
  domain   = { 0, 300 },
  boundary = { left = { u = 0 }, right = { u = 300 - strike * exp(-interest * (1 - t)) } },
  t_start  = 1,
  t_end    = 0,
}
