-- The three problems of baseline.c. Choose one with --set 'u_t=...' from the list in case_baseline.py.
return {
  u_t     = dx((1 + u^2) * dx(u)),
  initial = sin(x) + cos(2 * x) / 4,
  domain  = { 0, 2 * pi },
  traces  = "projected",
  t_end   = 0.1,
}
