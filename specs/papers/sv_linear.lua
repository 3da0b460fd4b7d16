-- Kannan (2012), test case 1:  u_t + u_xxx = 0, on spectral volumes.
-- His partitions are { 0.5 }, { 0.1, 0.9 } and { 0.1, 0.5, 0.9 }, for degrees 1 to 3.
local grading = param("grading", 0) -- 0.1 and 0.3 give his graded meshes

return {
  u_t       = -dxxx(u),
  exact     = sin(x + t),
  domain    = { 0, 2 * pi },

  space     = "sv",
  degree    = 2,
  partition = { 0.1, 0.9 },
  mesh      = { 1 - grading, 1 + grading },
  flux      = "-++", -- or "ldg2", "ldg22"

  -- He takes ssprk3 with dt ~ h^3. These steps leave no error in time either, and are far fewer.
  tableau   = "ark436",
  cells     = { 10, 20, 40, 80 },
  dt        = h / 20,
  t_end     = 1,
}
