-- Central fluxes for diffusion, with and without a penalty on the jump in u.
local function penalised(l, r) return (l[2] + r[2]) / 2 + 4 * (r[1] - l[1]) / h end

return {
  u_t    = dxx(u),
  exact  = exp(-t) * sin(x),
  domain = { 0, 2 * pi },

  degree = 1,
  flux   = each { "-+", "00", { faces = { "0", penalised }, name = "penalised" } },

  cells  = { 16, 32, 64 },
  dt     = h / 10,
  t_end  = 1,
}
