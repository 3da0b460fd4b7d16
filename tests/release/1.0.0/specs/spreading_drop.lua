-- A drop spreads under surface tension, u_t + (u^n u_xxx)_x = 0, over a thin precursor film.
-- For n = 1 it follows the self-similar solution of Smyth and Hill (1988), which is the start.
local n = param("n", 1)
local film = param("film", 1e-4)
local s = t^(1/5)

return {
  u_t      = -dx(max(u, 0)^n * dxxx(u)),
  initial  = film + max(9 - (x / s)^2, 0)^2 / (120 * s),
  domain   = { -6, 6 },
  boundary = { left = { u_x = 0, flux = 0 }, right = { u_x = 0, flux = 0 } },
  limiter  = "positive",

  cells    = 200,
  t_start  = 1,
  t_end    = 10,
}
