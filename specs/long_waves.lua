-- The equation of Benjamin, Bona and Mahony: a hump breaks up into solitary waves.
return {
  equations = { u = ddt(u - dxx(u)) + dx(u + u^2 / 2) },
  initial   = exp(-(x / 7)^2),
  domain    = { -40, 120 },
  integrals = { energy = u^2 + dx(u)^2 },
  t_end     = 60,
}
