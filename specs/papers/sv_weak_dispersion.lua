-- Kannan (2012), test case 3: a soliton of  u_t + u_x + (u^4 / 4)_x + epsilon u_xxx = 0.
-- His partitions are { 0.5 }, { 0.1, 0.9 } and { 0.1, 0.5, 0.9 }, for degrees 1 to 3.
local grading = param("grading", 0) -- 0.1 and 0.3 give his graded meshes
local A, x0, epsilon = 0.2275, 0.5, 2.058e-5
local K = 3 * sqrt(A^3 / (40 * epsilon))
local omega = K * (1 + A^3 / 10)

return {
  u_t        = -dx(u + u^4 / 4) - epsilon * dxxx(u),
  exact      = A * sech(K * (x - x0) - omega * t)^(2 / 3),
  domain     = { -2, 3 },
  boundary   = { left = { u = "exact" }, right = { u_x = "exact", u_xx = "exact" } },

  space      = "sv",
  degree     = 2,
  partition  = { 0.1, 0.9 },
  mesh       = { 1 - grading, 1 + grading },
  flux       = "-++", -- "ldg2" and "ldg22" are unstable beside this convection
  convection = "upwind",

  -- Within the limits of both convection and dispersion, up to degree 3.
  tableau    = "ssprk3",
  cells      = { 10, 20, 40, 80, 160, 320, 640 },
  dt         = 1 / (40 / h + 2000 * epsilon / h^3),
  t_end      = 1,
}
