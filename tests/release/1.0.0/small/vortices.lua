-- Vorticity and its stream function, whose mean is free.
local psi = field("psi")

return {
  u_t         = 0.1 * lap(u) - dy(psi) * dx(u) + dx(psi) * dy(u),
  constraints = { psi = lap(psi) + u },
  initial     = sin(x) * cos(y) + cos(2 * x + y + 1) / 2,
  domain      = { { 0, 2 * pi }, { 0, 2 * pi } },
  space       = "fourier",
  dealias     = 3 / 2,
  tableau     = "ars222",
  cells       = "10x8",
  dt          = 0.05,
  t_end       = 0.4,
}
