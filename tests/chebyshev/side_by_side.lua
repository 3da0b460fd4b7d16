-- Puts many problems in one spec, so that one build serves them all. Each is a name, an equation, and
-- the conditions at each wall, by the suffix of their keys. Unless `walls` names them, those are the
-- left, right, bottom and top.
return function(spec, exact, problems, walls)
  spec.space, spec.source = "chebyshev", "manufactured"
  spec.exact, spec.boundary = {}, {}
  spec.dt, spec.t_end = 0.01, 1
  for _, problem in ipairs(problems) do
    local name = problem[1]
    spec[name .. "_t"] = problem[2](field(name))
    spec.exact[name] = exact
    for i = 3, #problem do
      local wall = (walls or { "left", "right", "bottom", "top" })[i - 2]
      spec.boundary[wall] = spec.boundary[wall] or {}
      for suffix, datum in pairs(problem[i]) do spec.boundary[wall][name .. suffix] = datum end
    end
  end
  return spec
end
