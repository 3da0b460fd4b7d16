-- How Tan, Cheng and Shu (spectral methods) step on Chebyshev grids. Their first steps are taken from
-- the exact solution, and the last is not shortened. The step is courant / n^2, where n is the degree
-- or the number of points. Some tables measure the error at the interior points alone.
return function(spec, habits)
  local dt = param("courant", 1.56) / habits.n^2
  spec.space          = "chebyshev"
  spec.a1             = "constant"
  spec.a0             = param("a0", 0.54)
  spec.stage_boundary = "corrected"
  spec.dt             = dt
  spec.t_start        = param("exact_steps", 3) * dt
  spec.t_end          = ceil(spec.t_end / dt - 1e-9) * dt
  if habits.interior then
    local inside = { 1e-9, 2 * pi - 1e-9 }
    spec.error_region = { type(spec.domain[1]) == "table" and { inside, inside } or inside }
  end
  return spec
end
