-- cnlf needs the state before the last, and its wall data.
return {
  u_t      = dx((1 + u^2 / 4) * dx(u)),
  initial  = cos(x),
  domain   = { 0, 2 },
  boundary = { left = { u = cos(t) }, right = { flux = -1 - t } },
  tableau  = "cnlf",
  a1       = "constant",
  cells    = 10,
  dt       = 0.01,
  t_end    = 0.2,
}
