-- What a user would do in the editor. Any failure ends Neovim with status 1.

---@param what string
---@param holds fun(): boolean
local function await(what, holds)
  assert(vim.wait(20000, holds), "never saw " .. what .. ": " .. vim.inspect(vim.diagnostic.get(0)))
end

---@param text string
local function await_diagnostic(text)
  await(text, function() return vim.inspect(vim.diagnostic.get(0)):find(text, 1, true) ~= nil end)
end

local function await_no_diagnostic()
  await("a clean buffer", function() return #vim.diagnostic.get(0) == 0 end)
end

---@param name string
---@param lines string[]
local function edit(name, lines)
  vim.fn.writefile(lines, name)
  vim.cmd.edit(name)
end

local function apply_first_fix()
  local first = vim.diagnostic.get(0)[1]
  vim.api.nvim_win_set_cursor(0, { first.lnum + 1, first.col })
  vim.ui.select = function(items, _, choose) choose(items[1]) end
  vim.lsp.buf.code_action()
  await_no_diagnostic()
end

---@param row integer
---@param column integer
---@param colour string
local function await_colour(row, column, colour)
  await(colour, function()
    local token = (vim.lsp.semantic_tokens.get_at_pos(0, row, column) or {})[1]
    return token ~= nil and token.type == colour
  end)
end

edit("sum.grammar", { "mod sum;", 'pub rule sum = sum "+" sum | "😀" term;', 'rule term = "1";' })
await_diagnostic("shift/reduce conflict")
vim.api.nvim_win_set_cursor(0, { 2, 37 })
vim.lsp.buf.rename("one")
await("the new name", function() return vim.fn.getline(3) == 'rule one = "1";' end)
assert(vim.endswith(vim.fn.getline(2), '"😀" one;'))
vim.lsp.buf.definition()
await("the definition", function() return vim.fn.line(".") == 3 end)
apply_first_fix()
assert(vim.fn.search('left "+";', "n") > 0)
await_colour(0, 0, "keyword")

for name, line in pairs({ ["a.bnf"] = "E -> E+E | id", ["a.ebnf"] = 'e = e "+" e | { "x" } .', ["a.y"] = "%% e: e '+' e | 'x';" }) do
  edit(name, { line })
  await_diagnostic("conflict")
end

edit("count.script", { "let count = 3;", "whlie count {", "  print count;", "}" })
await_diagnostic("`while`")
apply_first_fix()
assert(vim.fn.getline(2) == "while count {")
await_colour(0, 12, "number")

local grammar = table.concat(vim.fn.readfile("script.grammar"), "\n"):gsub('"print"', '"show"')
vim.fn.writefile(vim.split(grammar, "\n"), "script.grammar")
await_diagnostic("`show`")
print("both servers work in Neovim\n")
