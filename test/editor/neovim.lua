-- Edits a project in Neovim with `stt lsp` attached. Run in the project that stt_lsp_tests lays out, with STT set.
local function same(expected, found)
  assert(vim.deep_equal(expected, found), "expected " .. vim.inspect(expected) .. ", found " .. vim.inspect(found))
end

local function main()
  local published = 0
  local client = vim.lsp.start_client({
    name = "stt",
    cmd = { vim.env.STT, "lsp" },
    root_dir = vim.fn.getcwd(),
    flags = { debounce_text_changes = 0 },
    handlers = {
      ["textDocument/publishDiagnostics"] = function(...)
        vim.lsp.diagnostic.on_publish_diagnostics(...)
        published = published + 1
      end,
    },
  })

  local function open(path)
    vim.cmd("hide edit " .. path)
    vim.lsp.buf_attach_client(0, client)
    return vim.api.nvim_get_current_buf()
  end

  local function findings(buffer)
    return vim.tbl_filter(function(found) return found.code ~= "not_checked" end, vim.diagnostic.get(buffer))
  end

  -- The text that Neovim underlines for a finding, with its line.
  local function underlined(buffer)
    return vim.tbl_map(function(found)
      local line = vim.api.nvim_buf_get_lines(buffer, found.lnum, found.lnum + 1, false)[1] or ""
      return found.lnum + 1 .. " " .. line:sub(found.col + 1, found.end_col)
    end, findings(buffer))
  end

  local function shows(buffer, expected)
    vim.wait(60000, function() return vim.deep_equal(expected, underlined(buffer)) end, 10)
    same(expected, underlined(buffer))
  end

  local function set_line(buffer, number, text)
    vim.api.nvim_buf_set_lines(buffer, number - 1, number, true, { text })
  end

  local function ask(buffer, method, line, word, params)
    local text = vim.api.nvim_buf_get_lines(buffer, line - 1, line, true)[1]
    local _, character = vim.str_utfindex(text, text:find(word, 1, true) - 1)
    local position = { line = line - 1, character = character }
    params = vim.tbl_extend("error", params or {}, {
      textDocument = { uri = vim.uri_from_bufnr(buffer) },
      position = position,
      range = { start = position, ["end"] = position },
    })
    return vim.lsp.buf_request_sync(buffer, method, params, 60000)[client].result
  end

  local function apply(buffer, line, word, title)
    local actions = ask(buffer, "textDocument/codeAction", line, word, { context = { diagnostics = {} } })
    local chosen = vim.tbl_filter(function(action) return action.title == title end, actions)
    assert(#chosen == 1, title .. " is not among " .. vim.inspect(actions))
    vim.lsp.util.apply_workspace_edit(chosen[1].edit, "utf-16")
  end

  local shapes, shop = open("src/shapes.erl"), open("src/shop.erl")
  local function hover(line, word) return ask(shop, "textDocument/hover", line, word).contents.value end

  -- Unsaved text is checked, and the range is right after characters of two and of four bytes.
  local call = "shapes:area({square, S})"
  set_line(shop, 3, 'price(S) -> {"é😀", shapes:area({circle, S})}.')
  shows(shop, { "3 shapes:area({circle, S})" })
  local finding = vim.diagnostic.get(shop)[1]
  same({ "stt", "function_clause" }, { finding.source, finding.code })
  local page, trace = finding.user_data.lsp.codeDescription.href, finding.user_data.lsp.relatedInformation
  same(1, vim.fn.filereadable(vim.uri_to_fname(page)))
  same({ vim.uri_from_bufnr(shapes), 2 }, { trace[#trace].location.uri, trace[#trace].location.range.start.line })

  -- Text that does not parse keeps its findings, which move with it.
  local before = published
  vim.api.nvim_buf_set_lines(shop, 2, 2, true, { "broken( ->" })
  assert(vim.wait(60000, function() return published > before end, 10))
  same({ "4 shapes:area({circle, S})" }, underlined(shop))
  same(2, #vim.diagnostic.get(shop))
  local reason = vim.diagnostic.get(shop, { severity = vim.diagnostic.severity.WARN })[1]
  assert(reason.message:find("is not checked: syntax error"), reason.message)
  vim.api.nvim_buf_set_lines(shop, 2, 3, true, {})

  apply(shop, 3, "area", "Ignore function_clause on this line")
  same({ "% stt:ignore function_clause" }, vim.api.nvim_buf_get_lines(shop, 2, 3, true))
  shows(shop, {})
  vim.api.nvim_buf_set_lines(shop, 2, 4, true, { 'price(S) -> {"é😀", ' .. call .. "}." })

  same("```erlang\nshapes:area({square, number()}) -> number()\n```", hover(3, "area"))
  same("```erlang\nshop:price(number()) -> {[233, 128512], number()}\n```", hover(2, "price"))
  vim.api.nvim_buf_set_lines(shop, 3, 3, true, { 'open() -> "' })
  same("```erlang\nshapes:area({square, number()}) -> number()\n```", hover(3, "area"))
  vim.api.nvim_buf_set_lines(shop, 3, 4, true, {})

  -- An edit reaches other files, through a call and through a header.
  set_line(shapes, 3, "area({box, S}) -> S * S.")
  shows(shop, { "3 " .. call })
  set_line(shapes, 3, '-include("shapes.hrl"). area({?SHAPE, S}) -> S * S.')
  shows(shop, {})
  local header = open("include/shapes.hrl")
  set_line(header, 1, "-define(SHAPE, box).")
  shows(shop, { "3 " .. call })
  vim.cmd("bdelete! " .. header)
  shows(shop, {})

  local new = open("src/new.erl")
  vim.api.nvim_buf_set_lines(new, 0, -1, true, { "-module(new).", "-export([f/1]).", "f(L) -> lists:revrse(L)." })
  shows(new, { "3 lists:revrse(L)" })
  apply(new, 3, "revrse", "Replace revrse with reverse")
  shows(new, {})
end

local is_passed, failure = xpcall(main, debug.traceback)
io.stdout:write(is_passed and "passed" or failure)
vim.cmd(is_passed and "qall!" or "cquit!")
