-- Fourier in 3D, with a number for a1.
local side = { 0, 2 * pi }

return {
  u_t     = div((1 + u^2) * grad(u)),
  initial = 0.2 + sin(x + y) * cos(z + 1) / 2,
  domain  = { side, side, side },
  space   = "fourier",
  a1      = 1.5,
  tableau = "ein2",
  cells   = "6x5x4",
  dt      = 0.02,
  t_end   = 0.2,
}
