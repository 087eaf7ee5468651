-- Attaches `fracpipe lsp` to the buffer, in Neovim 0.7 or later. Vim ignores this file.
-- Set g:fracpipe_lsp to 0 to start the server some other way.
if vim.g.fracpipe_lsp == 0 or vim.g.fracpipe_lsp == false or vim.fn.executable("fracpipe") == 0 then
  return
end

local config = { name = "fracpipe", cmd = { "fracpipe", "lsp" } }
if vim.lsp.start then
  vim.lsp.start(config, {
    reuse_client = function(client)
      return client.name == config.name
    end,
  })
else
  -- Neovim 0.7 leaves the sharing of a server between buffers to us.
  local running = vim.g.fracpipe_client and vim.lsp.get_client_by_id(vim.g.fracpipe_client)
  if not running then
    vim.g.fracpipe_client = vim.lsp.start_client(config)
  end
  vim.lsp.buf_attach_client(0, vim.g.fracpipe_client)
end

vim.bo.omnifunc = "v:lua.vim.lsp.omnifunc"
vim.bo.tagfunc = "v:lua.vim.lsp.tagfunc"
vim.keymap.set("n", "K", vim.lsp.buf.hover, { buffer = true, desc = "Explain this name" })
vim.api.nvim_buf_create_user_command(0, "FracpipeFormat", function()
  (vim.lsp.buf.format or vim.lsp.buf.formatting_sync)()
end, { desc = "Format this script" })
