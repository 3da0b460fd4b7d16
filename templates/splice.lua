-- The template engine. In a template, a line that starts with "@ " is a Lua statement, and @{e} is
-- the value of the expression e. Names are looked up in the file's data, then among the helpers.
local read_template, literal = ...
local helpers = setmetatable({ literal = literal }, { __index = _G })

-- Numbers as C text; whole ones stay whole.
local function text_of(value)
  if math.type(value) == "float" then return literal(value) end
  assert(value ~= nil, "a splice has no value")
  return tostring(value)
end

-- A C string literal. Escaping "?" keeps trigraphs out.
function helpers.quoted(text)
  local escaped = text:gsub('[\\"]', "\\%0"):gsub("%?%?", "?\\?"):gsub("%?%?", "?\\?")
  return '"' .. escaped:gsub("[^ -~]", function(c) return ("\\%03o"):format(c:byte()) end) .. '"'
end

-- Text that is safe inside a C or a Makefile comment.
function helpers.remark(text) return (text:gsub("[^%w _=+.,()#-]", "_")) end

-- One word of a Makefile's recipe.
function helpers.recipe_word(text) return "'" .. text:gsub("'", "'\\''"):gsub("%$", "$$") .. "'" end

-- Words, joined by spaces into lines of at most `width` characters.
function helpers.filled(words, width)
  local lines = {}
  for _, word in ipairs(words) do
    if #lines > 0 and #lines[#lines] + #word < width then
      lines[#lines] = lines[#lines] .. " " .. word
    else
      lines[#lines + 1] = word
    end
  end
  return lines
end

-- A C comment that is filled with the words, or with those of a text.
function helpers.comment(words)
  if type(words) == "string" then
    local text = words
    words = {}
    for word in text:gmatch("%S+") do words[#words + 1] = word end
  end
  return "/* " .. table.concat(helpers.filled(words, 90), "\n * ") .. " */"
end

-- A C initialiser, broken into lines. `show` turns an item into text.
function helpers.list(items, show)
  local words = {}
  for i, item in ipairs(items) do words[i] = (show or text_of)(item) .. (i < #items and "," or "") end
  local lines = helpers.filled(words, 85)
  if #lines <= 1 and #(lines[1] or "") <= 56 then return "{" .. (lines[1] or "0") .. "}" end
  return "{\n    " .. table.concat(lines, "\n    ") .. "}"
end

-- A pointer to constant numbers, or NULL if they are all zero.
function helpers.weights(items)
  for _, item in ipairs(items or {}) do
    if item ~= 0 then return "(const double[])" .. helpers.list(items) end
  end
  return "NULL"
end

-- The members of a set, which may be nil, in order.
function helpers.sorted(set)
  local members = {}
  for member in pairs(set or {}) do members[#members + 1] = member end
  table.sort(members)
  return members
end

-- A kernel with no loop around it.
function helpers.straight(kernel) return kernel.before .. kernel.body end

-- Further lines of a splice take the indentation of the line that holds it. A line that holds
-- only an empty splice is dropped.
local function join_line(indent, pieces)
  for i, piece in ipairs(pieces) do
    pieces[i] = text_of(piece):gsub("\n$", ""):gsub("\n([^\n])", "\n" .. indent .. "%1")
  end
  local line = table.concat(pieces)
  return line == "" and "" or indent .. line .. "\n"
end

local function compile_line(line)
  local statement = line:match("^%s*@ (.*)")
  if statement then return statement end
  if not line:find("@{", 1, true) then return ("emit(%q .. '\\n')"):format(line) end
  local indent, rest = line:match("^(%s*)(.*)")
  local pieces = {}
  while true do
    local before, splice, after = rest:match("^(.-)@(%b{})(.*)")
    pieces[#pieces + 1] = ("%q"):format(before or rest)
    if not before then break end
    pieces[#pieces + 1], rest = "text_of(" .. splice:sub(2, -2) .. ")", after
  end
  return ("emit(join_line(%q, { %s }))"):format(indent, table.concat(pieces, ", "))
end

local function render(name, data, model)
  local code, output = {}, {}
  for line in read_template(name):gmatch("(.-)\n") do code[#code + 1] = compile_line(line) end
  local scope = {
    model = model, text_of = text_of, join_line = join_line,
    emit = function(text) output[#output + 1] = text end,
    include = function(other, other_data) return render(other, other_data or data, model) end,
  }
  setmetatable(scope, { __index = function(_, key)
    if data[key] ~= nil then return data[key] end
    return helpers[key]
  end })
  assert(load(table.concat(code, "\n"), "@templates/" .. name, "t", scope))()
  return table.concat(output)
end

return render
