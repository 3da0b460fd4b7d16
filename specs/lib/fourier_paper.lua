-- How Tan, Cheng and Shu (spectral methods) step on Fourier grids. Their N is half our points, their
-- first steps are taken from the exact solution, and most of their runs do not shorten the last.
return function(spec)
  local dt = param("courant", 1.56) / (N / 2)
  local overshoot = param("overshoot", 1)
  spec.space   = "fourier"
  spec.a1      = "constant"
  spec.a0      = param("a0", 0.54)
  spec.dt      = dt
  spec.t_start = param("exact_steps", 3) * dt
  spec.t_end   = where(gt(overshoot, 0), ceil(spec.t_end / dt - 1e-9) * dt, spec.t_end)
  return spec
end
