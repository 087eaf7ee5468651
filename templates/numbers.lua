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
-- What pdflatex has only in math.
local symbols = { {%- for symbol in symbols %}[{{ symbol[0] | quoted }}]={{ symbol[1] | quoted }}, {% endfor -%} }
{% raw %}
local folder = PANDOC_SCRIPT_FILE:match("^(.*[/\\])") or ""
local is_latex = FORMAT:match("latex") or FORMAT:match("beamer")

local function stop(message)
  io.stderr:write("error: " .. message .. "\n")
  os.exit(1)
end

-- The result as Markdown, and as math.
local function find(name, digits)
  local result = results[(name:gsub('[%s"]', ""))]
  if not result then stop("the study " .. study .. " has no result called " .. name) end
  if not digits then return result[1], result[2] end
  if not result[3] then stop("the result " .. name .. " is not a number") end
  if not digits:match("^1?%d$") then stop("the digits of " .. name .. " must be a small whole number") end
  -- A tie rounds away from zero, and zero has no sign.
  local text = string.format("%." .. digits .. "f", math.abs(result[3]) * (1 + 1e-14))
  if name:match("p_value") and digits ~= "0" and result[3] < 10 ^ -tonumber(digits) then
    text = string.format("%." .. digits .. "f", 10 ^ -tonumber(digits))
    return "\\<" .. text, "{<}" .. text
  end
  if result[3] < 0 and text:match("[1-9]") then return "−" .. text, "-" .. text end
  return text, text
end

local quote = {
  Code = function(code)
    if not code.classes:includes("result") or (code.attributes.study or study) ~= study then return end
    local blocks = pandoc.read((find(code.text, code.attributes.digits))).blocks
    return pandoc.utils.blocks_to_inlines(blocks)
  end,
  Math = function(formula)
    formula.text = formula.text:gsub("([<>]?=?)%s*\\result(=?)%[?(%d*)%]?(%b{})", function(before, after, digits, name)
      local _, text = find(name:sub(2, -2), digits ~= "" and digits or nil)
      local relation = before .. after
      if relation == "=" and text:match("^{<}") then return " < " .. text:sub(4) end
      return relation .. " " .. text
    end)
    return formula
  end,
  -- A figure is found beside this file, in the kind that suits the output.
  Image = function(image)
    local place, name = image.src:match("^(.-)figures/([^/]+)%.svg$")
    if place ~= "" and place ~= "results/" .. study .. "/" then return end
    local kind = is_latex and "pdf" or FORMAT:match("html") and "svg" or "png"
    local path = folder .. "figures/" .. name .. "." .. kind
    local file = io.open(path)
    if not file then return end
    file:close()
    image.src = pandoc.path.make_relative(path, pandoc.system.get_working_directory())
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
local include = {
  Para = function(paragraph)
    local first = paragraph.content[1]
    if not first or first.t ~= "Str" or first.text ~= "{{<" then return end
    local blocks = pandoc.List()
    for path in pandoc.utils.stringify(paragraph):gmatch("{{<%s+include%s+(.-)%s+>}}") do
      local file = io.open(path) or stop("cannot read " .. path)
      blocks:extend(pandoc.read(file:read("a")).blocks)
      file:close()
    end
    return #blocks > 0 and blocks or nil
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
    if #caption == 0 and own.identifier == "" then return end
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
