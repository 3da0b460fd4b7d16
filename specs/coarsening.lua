-- Allen-Cahn from a random start: the noise separates into patches of -1 and 1, which then merge.
-- The same seed gives the same start on every grid.
return {
  u_t     = lap(u) + u - u^3,
  initial = 0.1 * noise { length = 8, seed = 1 },
  domain  = { { 0, 64 }, { 0, 64 } },

  space   = "fourier",
  cells   = 128,
  t_end   = 20,
}
