-- Edits a script in Neovim as a user would. set_up.rs starts it, beside common.pipe.

local function lines()
  return vim.api.nvim_buf_get_lines(0, 0, -1, true)
end

local function write(text)
  vim.api.nvim_buf_set_lines(0, 0, -1, true, text)
end

local function press(keys)
  vim.api.nvim_feedkeys(vim.api.nvim_replace_termcodes(keys, true, false, true), "mtx", false)
end

local function await(what, condition)
  assert(vim.wait(60000, condition, 10), "gave up waiting for " .. what)
end

local function same(found, expected)
  assert(vim.deep_equal(found, expected), vim.inspect({ found = found, expected = expected }))
end

local function diagnostics(count)
  await(count .. " diagnostics", function()
    return #vim.diagnostic.get(0) == count
  end)
  return vim.diagnostic.get(0)
end

local steps = {}

function steps.highlighting()
  same(vim.bo.filetype, "fracpipe")
  write({
    'param y = load("a#b", where: 1e-3) |> log # note',
    'b = """',
    '  {{ if true then @1970-01 else "x" }} for',
    '"""',
    "g = for k in 0..5 where y.in { }",
  })
  local expected = {
    { param = "Statement", load = "Call", ["#b"] = "Text", where = "Argument", ["-3"] = "Number" },
    { ["|>"] = "Operator", log = "Call", note = "Comment", row = 1 },
    { ["{{"] = "Braces", ["if"] = "Keyword", ["true"] = "Boolean", ["-01"] = "Date", ["for"] = "Text" },
    { ["for"] = "Keyword", [".."] = "Operator", ["5"] = "Number", where = "Keyword", row = 5 },
  }
  for number, groups in ipairs(expected) do
    local row = groups.row or number
    groups.row = nil
    for piece, group in pairs(groups) do
      local id = vim.fn.synID(row, lines()[row]:find(piece, 1, true), true)
      same({ piece, vim.fn.synIDattr(id, "name") }, { piece, "fracpipe" .. group })
    end
  end
end

function steps.diagnostics()
  write({ 'import "common.pipe"', 'a=["😀é",nile]', 'nil_e = sample_data("Nile") |> growth' })
  await("the undefined name", function()
    local found = vim.diagnostic.get(0)
    return #found == 1 and found[1].message:find("did you mean `nil_e`", 1, true) ~= nil
  end)
  local found = vim.diagnostic.get(0)[1]
  same(lines()[found.lnum + 1]:sub(found.col + 1, found.end_col), "nile")

  vim.cmd("silent write | silent make!")
  local listed = vim.fn.getqflist()
  same({ #listed, listed[1].lnum, listed[1].text }, { 1, 2, "`nile` is not defined" })

  press("3G0fl" .. "lx")
  diagnostics(0)
end

function steps.formatting()
  vim.cmd("FracpipeFormat")
  same(lines()[2], 'a = ["😀é", nile]')
end

function steps.hover()
  press("3G$K")
  await("the hover window", function()
    return #vim.api.nvim_list_wins() == 2
  end)
  local shown = vim.api.nvim_win_get_buf(vim.api.nvim_list_wins()[2])
  local text = table.concat(vim.api.nvim_buf_get_lines(shown, 0, -1, true), "\n")
  assert(text:find("fn growth(x)", 1, true) and text:find("In per cent.", 1, true), text)
end

function steps.definition()
  press("3G$<C-]>")
  same({ vim.fn.expand("%:t"), vim.api.nvim_win_get_cursor(0) }, { "common.pipe", { 2, 3 } })
  same(#(vim.lsp.get_clients or vim.lsp.get_active_clients)(), 1)
  press("<C-t>")
  same(vim.fn.expand("%:t"), "my study.pipe")
end

-- The menu fills while Neovim waits in insert mode, so this step hands over to the main loop.
local function completion(done)
  local typed = { "Goδ = nile |> df_g", "(tre", '"lin', '").p_v' }
  local function type_next(number)
    if number > #typed then
      return done(pcall(same, lines()[4], 'δ = nile |> df_gls(trend: "linear").p_value'))
    end
    vim.api.nvim_create_autocmd("CompleteDone", {
      once = true,
      callback = vim.schedule_wrap(function()
        type_next(number + 1)
      end),
    })
    vim.api.nvim_create_autocmd("CompleteChanged", {
      once = true,
      callback = function()
        vim.api.nvim_input("<C-y>")
      end,
    })
    vim.api.nvim_input(typed[number] .. "<C-x><C-o>")
  end
  vim.o.completeopt = "menuone"
  type_next(1)
end

local function leave(passed, message)
  io.stdout:write(passed and "all checks passed\n" or message .. "\n")
  vim.cmd(passed and "qall!" or "cquit")
end

vim.defer_fn(function()
  leave(false, "gave up at " .. vim.inspect(lines()))
end, 120000)
for _, name in ipairs({ "highlighting", "diagnostics", "formatting", "hover", "definition" }) do
  local passed, message = pcall(steps[name])
  if not passed then
    leave(false, name .. ": " .. message)
  end
end
completion(leave)
