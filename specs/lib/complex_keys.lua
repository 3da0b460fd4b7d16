-- Rewrites a spec's table, so that each complex unknown psi becomes the fields psi_re and psi_im.
-- gen calls the function at the end. What is not understood is left for its readers to refuse.
local spec, host, key_in_hand
local unknown = {} -- by name: true if it is complex, false if it is real
local factor = {}  -- by name: what its equation was multiplied by
local axis_of = { left = "x", right = "x", bottom = "y", top = "y", back = "z", front = "z" }

local function refuse(...) error(key_in_hand .. ": " .. string.format(...), 0) end
local function is_value(v) return type(v) == "number" or type(v) == "userdata" end
local function is_plain_table(v) return type(v) == "table" and getmetatable(v) == nil end
local function member(items, name) return is_plain_table(items) and items[name] or nil end

local function evolves(name)
  return spec[name .. "_t"] or spec[name .. "_tt"] or member(spec.equations, name)
end

-- "psi", "_xx" for "psi_xx"; nothing unless the entry is about a complex unknown.
local function parse(entry)
  if unknown[entry] then return entry, "" end
  if type(entry) ~= "string" or unknown[entry] == false then return end
  local name, suffix = entry:match("^(.*)(_%l+)$")
  if unknown[name] and (suffix:find("^_[txyz]+$") or suffix == "_flux" or suffix == "_robin") then
    return name, suffix
  end
end

local function parts(value)
  if is_value(value) then return real(value), imag(value) end
  return value, value
end

-- `split` gives the two parts of an entry, and their suffix if that changes.
local function split_entries(items, split)
  if not is_plain_table(items) then return items end
  local result = {}
  local function put(entry, value)
    if result[entry] ~= nil then refuse("%s is given twice; keep one", entry) end
    result[entry] = value
  end
  for entry, value in pairs(items) do
    local name, suffix = parse(entry)
    if name then
      local first, second, new_suffix = split(value, name, suffix)
      put(name .. "_re" .. (new_suffix or suffix), first)
      put(name .. "_im" .. (new_suffix or suffix), second)
    else
      put(entry, value)
    end
  end
  return result
end

local function split_equation(value, name)
  if is_value(value) then value, factor[name] = host.aligned(value, field(name .. "_re")) end
  return parts(value)
end

-- A source and a flux are terms of the equation.
local function split_term(value, name)
  return parts(is_value(value) and (factor[name] or 1) * value or value)
end

local function size_of(value) return is_value(value) and not host.is_real(value) and abs(value) or value end
local function split_size(value) return size_of(value), size_of(value) end

-- A bare value belongs to the only unknown that evolves.
local function by_name(value)
  if not is_value(value) then return value end
  local evolving = {}
  for name in pairs(unknown) do evolving[#evolving + 1] = evolves(name) and name or nil end
  if #evolving > 1 then
    refuse("there are several fields; write { %s = ..., %s = ... }", evolving[1], evolving[2])
  end
  return unknown[evolving[1]] and { [evolving[1]] = value } or value
end

local function split_robin(list, name, axis)
  local a, b, g = member(list, 1), member(list, 2), member(list, 3)
  if not (is_value(a) and is_value(b) and g and #list == 3) then return list, list end
  local function over(divisor) return parts(is_value(g) and g / divisor or g) end
  local function pair(p, q, first, second) return { p, q, first }, { p, q, second } end
  if host.is_real(a) and host.is_real(b) then return pair(a, b, over(1)) end
  if b == 0 then return pair(1, 0, over(a)) end
  if host.is_real(a / b) then return pair(a / b, 1, over(b)) end
  if g == "exact" then
    local exact = member(by_name(spec.exact), name)
    if not exact then refuse('"exact" needs the solution; give the key exact, or a value here') end
    g = a * exact + b * ({ x = dx, y = dy, z = dz })[axis](exact)
  end
  local first, second = parts(is_value(g) and (g - a * complex(name)) / b or g)
  return first, second, "_" .. axis
end

-- Bare conditions belong to `first`, the first field that has an equation.
local function split_wall(wall, axis, first)
  if not is_plain_table(wall) then return wall end
  local named = {}
  for entry, value in pairs(wall) do
    local full = unknown[first] and (entry == "flux" or entry == "robin") and first .. "_" .. entry or entry
    if named[full] ~= nil then refuse("%s is given twice; keep one", full) end
    named[full] = value
  end
  return split_entries(named, function(value, name, suffix)
    if suffix == "_robin" then return split_robin(value, name, axis) end
    return (suffix == "_flux" and split_term or parts)(value, name)
  end)
end

local function first_with_equation(fields)
  for _, own in ipairs(fields) do
    for _, name in ipairs({ own, own:match("^(.*)_re$") }) do
      local shadowed = name == own and unknown[name] -- complex("u") takes the keys of u
      if not shadowed and (evolves(name) or member(spec.constraints, name)) then return name end
    end
  end
end

return function(given, complex_names, real_names, fields, helpers)
  spec, host = given, helpers
  for _, name in ipairs(real_names) do unknown[name] = false end
  for _, name in ipairs(complex_names) do unknown[name] = true end

  key_in_hand = "the spec"
  local result = split_entries(spec, parts)
  local function rewrite(key, change)
    key_in_hand = key
    host.blame(key)
    if spec[key] ~= nil then result[key] = change(spec[key]) end
  end
  for _, key in ipairs({ "equations", "constraints" }) do
    rewrite(key, function(value) return split_entries(value, split_equation) end)
  end
  for key, split in pairs({ initial = parts, exact = parts, source = split_term }) do
    rewrite(key, function(value) return split_entries(by_name(value), split) end)
  end
  for _, key in ipairs({ "a1", "absolute_tolerance" }) do
    rewrite(key, function(value) return split_entries(size_of(value), split_size) end)
  end
  rewrite("boundary", function(walls)
    if not is_plain_table(walls) then return walls end
    local split = {}
    for side, wall in pairs(walls) do
      split[side] = split_wall(wall, axis_of[side] or "x", first_with_equation(fields))
    end
    return split
  end)
  return result
end
