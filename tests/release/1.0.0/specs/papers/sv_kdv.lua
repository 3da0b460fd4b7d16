-- Kannan (2012), test case 2: a soliton of  u_t - 3 (u^2)_x + u_xxx = 0, between walls.
-- His partitions are { 0.5 }, { 0.1, 0.9 } and { 0.1, 0.5, 0.9 }, for degrees 1 to 3.
local grading = param("grading", 0) -- 0.1 and 0.3 give his graded meshes

return {
  u_t        = 3 * dx(u^2) - dxxx(u),
  exact      = -2 * sech(x - 4 * t)^2,
  domain     = { -10, 12 },
  boundary   = { left = { u = "exact" }, right = { u_x = "exact", u_xx = "exact" } },

  space      = "sv",
  degree     = 2,
  partition  = { 0.1, 0.9 },
  mesh       = { 1 - grading, 1 + grading },
  flux       = "-++", -- or "ldg2", "ldg22"
  convection = "upwind",

  -- He takes ssprk3 with dt ~ h^3. These steps leave no error in time either, and are far fewer.
  tableau    = "rodas4p",
  cells      = { 10, 20, 40, 80, 160, 320 },
  dt         = h / 100,
  t_end      = 0.5,
}
