-- Linear dispersion on Fourier modes. From sin x, the solution is sin(x + t).
return {
  u_t     = -dxxx(u),
  initial = sin(x),
  domain  = { 0, 2 * pi },
  space   = "fourier",
  t_end   = 1,
}
