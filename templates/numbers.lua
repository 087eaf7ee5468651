-- A filter for Quarto and pandoc. `fit.count`{.result} prints a result by its name in the script, and
-- `test.statistic`{.result digits=2} prints one to two decimals. In math, write \result[2]{test.statistic}.
-- A name that does not exist is an error. With two studies, add study=NAME to the attributes.
local study = {{ study | quoted }}
local results = {}
-- In parts, since a function can hold only so many constants.
{% for part in results | batch(1000) %}
;(function()
{% for result in part %}
results[{{ result.name | quoted }}] = { {{- result.text | quoted }}, {{ result.math | quoted }}, {{ result.value or "nil" }}}
{% endfor %}
end)()
{% endfor %}
{% for name in left_out %}
-- {{ name }} is left out: it has too many results.
{% endfor %}
{% for name in long_lists %}
-- {{ name }} is left out, with any other list of more than 50 items in its binding.
{% endfor %}
{% for name in numbered %}
-- Several results would be called {{ name }}, so each has its number after that: (1), (2) and so on.
{% endfor %}
-- What pdflatex has only in math.
local symbols = { {%- for symbol in symbols %}[{{ symbol[0] | quoted }}]={{ symbol[1] | quoted }}, {% endfor -%} }
{% raw %}
local folder = PANDOC_SCRIPT_FILE:match("^(.*[/\\])") or ""
local is_latex = FORMAT:match("latex") or FORMAT:match("beamer")

local function stop(message)
  io.stderr:write("error: " .. message .. "\n")
  os.exit(1)
end

-- A number that is not negative, rounded in decimal arithmetic. It has twelve significant digits, so any
-- further one is 0. A tie rounds away from zero.
local function with_decimals(number, decimals)
  local first, rest, exponent = string.format("%.11e", number):match("^(%d)%.(%d+)e(.*)$")
  local kept, all = tonumber(exponent) + 1 + decimals, first .. rest
  local whole = all .. ("0"):rep(kept - #all)
  if kept < #all then
    local carry = kept >= 0 and all:sub(kept + 1, kept + 1) >= "5" and 1 or 0
    whole = string.format("%d", tonumber("0" .. all:sub(1, math.max(kept, 0))) + carry)
  end
  whole = ("0"):rep(decimals + 1 - #whole) .. whole
  if decimals == 0 then return whole end
  return whole:sub(1, -decimals - 1) .. "." .. whole:sub(-decimals)
end

-- The result as Markdown, as math, and as a number if it is one.
local function find(name, digits)
  local result = results[(name:gsub('[ \t\n"]', ""))]
  if not result then stop("the study " .. study .. " has no result called " .. name) end
  if not digits then return table.unpack(result, 1, 3) end
  if not result[3] then stop("the result " .. name .. " is not a number") end
  if not digits:match("^1?%d$") then stop("the digits of " .. name .. " must be a small whole number") end
  local text = with_decimals(math.abs(result[3]), tonumber(digits))
  if name:match("p_value") and digits ~= "0" and result[3] < 10 ^ -tonumber(digits) then
    text = string.format("%." .. digits .. "f", 10 ^ -tonumber(digits))
    return "\\<" .. text, "{<}" .. text, result[3]
  end
  if result[3] < 0 and text:match("[1-9]") then return "−" .. text, "-" .. text end
  return text, text
end

local function as_inlines(name, digits)
  return pandoc.utils.blocks_to_inlines(pandoc.read((find(name, digits))).blocks)
end

local upper_bounds = { "<", "<=", "≤", "\\lt", "\\le", "\\leq", "\\leqslant", "\\lesssim" }

-- The start of a formula, followed by a p-value that is too small to show. It reads "< bound" where a
-- relation can stand, so that the formula has only one. Anywhere else it is the p-value itself.
local function with_small_p_value(start, bound, value)
  local trimmed = start:gsub("\\[ ,:;!]%s*$", ""):gsub("[ \t\n~]+$", "")
  for _, sign in ipairs(upper_bounds) do
    if trimmed:sub(-#sign) == sign and not trimmed:sub(1, -#sign - 1):match("\\not%s*$") then
      return start .. "{" .. bound .. "}"
    end
  end
  local left = trimmed:match("^(.-)=$")
  if left and not left:match("[>:!]$") and not left:match("\\not%s*$") then return left .. "< " .. bound end
  if trimmed == "" then return "< " .. bound end
  if trimmed:match("[%a})]$") and not trimmed:match("\\%a+$") then return start .. "< " .. bound end
  if value == 0 then return start .. "{0}" end
  local digits, exponent = string.format("%.1e", value):match("^(.*)e(.*)$")
  return start .. "{" .. digits .. " \\times 10^{" .. tonumber(exponent) .. "}}"
end

-- The relation, the decimals and the name of \result=[2]{name}.
local command = "\\result%s*(=?)%s*%[?%s*(%d*)%s*%]?%s*(%b{})"

-- The formula with each result in braces, so that it is one argument of ^ or \sqrt.
local function with_results(formula)
  local done, position = "", 1
  while true do
    local first, last, relation, digits, name = formula:find(command, position)
    if not first then return done .. formula:sub(position) end
    local _, text, value = find(name:sub(2, -2), digits ~= "" and digits or nil)
    local bound = text:match("^{<}(.*)")
    done, position = done .. formula:sub(position, first - 1) .. relation, last + 1
    done = bound and value and with_small_p_value(done, bound, value) or done .. "{" .. text .. "}"
  end
end

local function read_file(path)
  local file = io.open(path, "rb")
  if not file then return end
  local contents = file:read("a")
  file:close()
  return contents
end

-- Pandoc's LaTeX cannot name a file with a sign such as [ or % in its path, so it gets a copy in the working folder.
local function for_latex(path, name, contents)
  if not path:match("[][{}%%#$&^~\"<>|`\\]") and not path:match("  ") then return path end
  local copy = "fracpipe-" .. pandoc.utils.sha1(path):sub(1, 8) .. "-" .. name .. ".pdf"
  local file = io.open(copy, "wb") or stop("LaTeX cannot read the path " .. path .. ", and " .. copy .. " cannot be written")
  file:write(contents)
  file:close()
  return copy
end

local quote = {
  Code = function(code)
    if not code.classes:includes("result") or (code.attributes.study or study) ~= study then return end
    return as_inlines(code.text, code.attributes.digits)
  end,
  -- Outside math, \result is raw LaTeX, which every other kind of output would drop.
  RawInline = function(raw)
    local relation, digits, name = raw.text:match("^" .. command .. "$")
    if is_latex or relation ~= "" or not raw.format:match("tex") then return end
    return as_inlines(name:sub(2, -2), digits ~= "" and digits or nil)
  end,
  Math = function(formula)
    formula.text = with_results(formula.text)
    return formula
  end,
  -- A figure is found beside this file, in the kind that suits the output.
  Image = function(image)
    local source = image.src:gsub("%%(%x%x)", function(code) return string.char(tonumber(code, 16)) end)
    local place, name = source:match("^(.-)figures/([^/]+)%.svg$")
    if place ~= "" and place ~= "results/" .. study .. "/" then return end
    local kind = is_latex and "pdf" or FORMAT:match("html") and "svg" or "png"
    local path = folder .. "figures/" .. name .. "." .. kind
    local contents = read_file(path)
    if not contents then return end
    path = pandoc.path.make_relative(path, pandoc.system.get_working_directory())
    path = path:gsub("%" .. pandoc.path.separator, "/")
    if is_latex then path = for_latex(path, name, contents) end
    image.src = path:gsub("[%%#?]", function(sign) return string.format("%%%02X", sign:byte()) end)
    return image
  end,
}

local set_symbols = {
  Str = function(word)
    if not is_latex or not word.text:match("[\128-\255]") then return end
    local parts, plain = {}, ""
    for character in word.text:gmatch(utf8.charpattern) do
      if symbols[character] then
        table.insert(parts, pandoc.Str(plain))
        table.insert(parts, pandoc.RawInline("latex", "\\ensuremath{" .. symbols[character] .. "}"))
        plain = ""
      else
        plain = plain .. character
      end
    end
    table.insert(parts, pandoc.Str(plain))
    return parts
  end,
}

if quarto then return { quote, set_symbols } end

-- The rest does for pandoc what Quarto does itself: includes, numbered captions and references to them.
local shortcode = "{{<%s+include%s+(.-)%s+>}}"

-- Pandoc has already read a path as Markdown, which may have changed it. This maps each path, as pandoc
-- reads it, to the one that the manuscript has.
local typed_paths = {}
for _, input in ipairs(PANDOC_STATE.input_files) do
  for whole, path in (read_file(input) or ""):gmatch("(" .. shortcode .. ")") do
    local as_read = pandoc.utils.stringify(pandoc.read(whole).blocks):match(shortcode)
    typed_paths[as_read or path] = path:match('^"(.*)"$') or path:match("^'(.*)'$") or path
  end
end

local function included(as_read)
  local path = typed_paths[as_read] or as_read:match("^“(.*)”$") or as_read
  return pandoc.read(read_file(path) or stop("cannot read " .. path)).blocks
end

-- A line of includes gives way to their files. The other lines of its paragraph stay.
local include = {
  Para = function(paragraph)
    local lines = { pandoc.List() }
    for _, inline in ipairs(paragraph.content) do
      if inline.t == "SoftBreak" then table.insert(lines, pandoc.List()) else lines[#lines]:insert(inline) end
    end
    local blocks, text, has_includes = pandoc.List(), pandoc.List(), false
    local function end_text()
      if #text > 0 then blocks:insert(pandoc.Para(text)) end
      text = pandoc.List()
    end
    for _, line in ipairs(lines) do
      local words = line[1] and line[1].t == "Str" and line[1].text == "{{<" and pandoc.utils.stringify(line)
      if words and words:match(shortcode) then
        if words:gsub(shortcode, ""):match("%S") then stop("an include needs a line of its own: " .. words) end
        end_text()
        for path in words:gmatch(shortcode) do blocks:extend(included(path)) end
        has_includes = true
      else
        if #text > 0 then text:insert(pandoc.SoftBreak()) end
        text:extend(line)
      end
    end
    end_text()
    return has_includes and blocks or nil
  end,
}

local counts, references = { Table = 0, Figure = 0 }, {}

-- A caption that has its number from another study's filter keeps it.
local function number(kind, label, caption)
  counts[kind] = counts[kind] + 1
  local name = kind .. "\u{a0}" .. counts[kind]
  references[label] = is_latex and pandoc.RawInline("latex", kind .. "~\\ref{" .. label .. "}")
    or pandoc.Link(name, "#" .. label)
  if not is_latex and pandoc.utils.stringify(caption):sub(1, #name) ~= name then
    caption:insert(1, pandoc.Space())
    caption:insert(1, pandoc.Str(name .. ":"))
  end
  return caption
end

local captions = {
  Table = function(own)
    local caption = pandoc.utils.blocks_to_inlines(own.caption.long)
    if #caption == 0 and own.identifier == "" then
      if not is_latex then return end
      -- LaTeX counts a table without a caption too, such as a further block of a wide one.
      return {
        pandoc.RawBlock("latex", "\\edef\\fracpipetables{\\arabic{table}}"),
        own,
        pandoc.RawBlock("latex", "\\setcounter{table}{\\fracpipetables}"),
      }
    end
    -- Before version 3.8.2, pandoc leaves the label in the caption.
    local label = #caption > 0 and pandoc.utils.stringify(caption[#caption]):match("^{#(tbl%-.*)}$")
    if label then
      caption:remove()
      own.identifier = label
      if is_latex and PANDOC_VERSION < "3.1.10" then caption:insert(pandoc.RawInline("latex", "\\label{" .. label .. "}")) end
    end
    own.caption.long = { pandoc.Plain(number("Table", own.identifier, caption)) }
    return own
  end,
  Figure = function(own)
    own.caption.long = { pandoc.Plain(number("Figure", own.identifier, pandoc.utils.blocks_to_inlines(own.caption.long))) }
    return own
  end,
  -- Before version 3, a figure is an image with this title.
  Image = function(own)
    if not own.title:match("^fig:") then return end
    own.caption = number("Figure", own.identifier, own.caption)
    return own
  end,
}

local refer = {
  Cite = function(cite) return #cite.citations == 1 and references[cite.citations[1].id] or nil end,
}

return { include, quote, captions, refer, set_symbols }
{% endraw %}
