#include "planners/script/environment.hpp"

#include <cmath>
#include <stdexcept>

#include "planners/script/range_functions.hpp"

namespace guardsim::script {
namespace {

// Picks what is safe from Lua's libraries. What could loop for long inside C, or depends on the order of a
// hash table, an address or the clock (as Lua's own sort does), is written here, where its instructions are
// counted. Without metatables a script cannot see the collector at work.
constexpr std::string_view library = R"lua(
local string, table, math, remark = ...
local type, next, error, select, raw_tostring = type, next, error, select, tostring
local format, find, gsub, rep, insert, remove = string.format, string.find, string.gsub, string.rep, table.insert, table.remove
local concat, unpack = table.concat, table.unpack

local function pick(from, ...)
  local picked = {}
  for _, name in ipairs {...} do picked[name] = from[name] end
  return picked
end
local base = pick(_G, "assert", "error", "ipairs", "pcall", "select", "tonumber", "type")
base.math = pick(math, "abs", "acos", "asin", "atan", "ceil", "cos", "deg", "exp", "floor", "fmod", "huge", "log", "max",
                 "maxinteger", "min", "mininteger", "modf", "pi", "rad", "sin", "sqrt", "tan", "tointeger", "type")
base.string = pick(string, "byte", "char", "len", "lower", "reverse", "sub", "upper")
base.table = pick(table, "concat", "pack", "unpack")
getmetatable("").__index = base.string

local function plain(value)
  local kind = type(value)
  if kind == "table" or kind == "function" then return kind end
  return value
end
function base.tostring(value) return raw_tostring(plain(value)) end

function base.print(...)
  local words = {...}
  for i = 1, select("#", ...) do words[i] = raw_tostring(plain(words[i])) end
  remark(concat(words, " "))
end

function base.string.format(pattern, ...)
  if find(gsub(pattern, "%%%%", ""), "%%[^%a%%]*p") then error("there is no format %p", 0) end
  local values, count = {...}, select("#", ...)
  for i = 1, count do values[i] = plain(values[i]) end
  return format(pattern, unpack(values, 1, count))
end

function base.string.rep(text, count, between)
  if text == "" and (between or "") == "" then return "" end
  return rep(text, count, between)
end

local function length(list)
  if #list > 1000000 then error("the list is longer than the limit of a million", 0) end
  return #list
end
function base.table.insert(list, ...) length(list) insert(list, ...) end
function base.table.remove(list, ...) length(list) return (remove(list, ...)) end

local function sort(list, before)  -- by merging, so equal items keep their order
  local count, width, from, to = length(list), 1, list, {}
  before = before or function(a, b) return a < b end
  while width < count do
    for first = 1, count, 2 * width do
      local left, right = first, first + width
      local middle, last = right, first + 2 * width - 1
      if last > count then last = count end
      for place = first, last do
        if right <= last and (left >= middle or before(from[right], from[left])) then
          to[place], right = from[right], right + 1
        else
          to[place], left = from[left], left + 1
        end
      end
    end
    from, to, width = to, from, 2 * width
  end
  for place = 1, from == list and 0 or count do list[place] = from[place] end
end
base.table.sort = sort

local ranks = {number = 1, string = 2, boolean = 3}
local function rank(key)
  return ranks[type(key)] or error("a table whose keys are tables or functions has no order to go through it in", 0)
end
local function key_before(a, b)
  if rank(a) ~= rank(b) then return rank(a) < rank(b) end
  if type(a) == "boolean" then return b and not a end
  return a < b
end

function base.pairs(of)
  if type(of) ~= "table" then error("pairs needs a table, but it is " .. type(of), 0) end
  local keys, place = {}, 0
  for key in next, of do keys[#keys + 1] = rank(key) and key end
  sort(keys, key_before)
  return function()
    repeat place = place + 1 until keys[place] == nil or of[keys[place]] ~= nil
    local key = keys[place]
    if key ~= nil then return key, of[key] end
  end
end

function base.next(of, last)
  local least
  for key in next, of do
    if rank(key) and (last == nil or key_before(last, key)) and (least == nil or key_before(key, least)) then least = key end
  end
  if least == nil then return nil end
  return least, of[least]
end

for _, name in ipairs {"math", "string", "table"} do base[name] = {__index = base[name]} end
return base
)lua";

int remark(lua_State* thread) {
    std::vector<std::string>* const printed = Interpreter::of(thread).surroundings.printed;
    constexpr std::size_t longest = 1000;
    if (printed != nullptr && printed->size() < script_limit::printed_lines)
        printed->emplace_back(std::string_view(lua_tostring(thread, 1)).substr(0, longest));
    return 0;
}

const char* name_at(lua_State* thread, int index) {
    return lua_type(thread, index) == LUA_TSTRING ? lua_tostring(thread, index)
                                                  : luaL_typename(thread, index);
}

int unknown_setting(lua_State* thread) {
    return luaL_error(thread, "the plan has no setting %s", name_at(thread, 2));
}

void push_settings(lua_State* thread, const Script& script) {
    lua_createtable(thread, 0, static_cast<int>(script.settings.size()));
    for (const auto& [name, value] : script.settings) {
        lua_pushnumber(thread, value);
        lua_setfield(thread, -2, name.c_str());
    }
    lua_pushvalue(thread, lua_upvalueindex(2));
    lua_setmetatable(thread, -2);
}

/// The value of a name that the library lacks.
void push_own(lua_State* thread, const char* name) {
    const Interpreter& interpreter = Interpreter::of(thread);
    const std::string_view word = name;
    if (word == "settings") return push_settings(thread, interpreter.script);
    if (word == "requirement") {
        if (std::isnan(interpreter.script.requirement))
            luaL_error(thread, "the scenario has no requirement.level");
        return lua_pushnumber(thread, interpreter.script.requirement);
    }
    if (word != "guess")
        luaL_error(thread, "the name %s is unknown: it is misspelt, has no value yet, or is not for scripts",
                   name);
    const std::optional<double>& guess = interpreter.current().run->progress.briefing.guess;
    if (!guess)
        luaL_error(
            thread,
            "there is no guess: a simulated test needs the key guess_error, and given shots need --guess");
    lua_pushnumber(thread, guess.value_or(no_value));
}

/// The first use of a global. A library comes as an empty table in front of the real one, to take any
/// changes.
int find_global(lua_State* thread) {
    const Interpreter& interpreter = Interpreter::of(thread);
    const auto index = interpreter.names.index_of(name_at(thread, 2));
    if (index && interpreter.current().was_set[*index]) return 0;  // to nil, as by a fit that found nothing
    lua_pushvalue(thread, 2);
    const int type = lua_rawget(thread, lua_upvalueindex(1));
    if (type == LUA_TTABLE) {
        lua_newtable(thread);
        lua_insert(thread, -2);
        lua_setmetatable(thread, -2);
    } else if (type == LUA_TNIL) {
        push_own(thread, name_at(thread, 2));
    }
    lua_pushvalue(thread, 2);
    lua_pushvalue(thread, -2);
    lua_rawset(thread, 1);
    return 1;
}

/// The first value of a global, or the next after nil.
int set_global(lua_State* thread) {
    if (lua_type(thread, 2) == LUA_TSTRING) {
        const Interpreter& interpreter = Interpreter::of(thread);
        const char* const name = lua_tostring(thread, 2);
        if (const std::string_view meant = interpreter.names.meant_by(name); !meant.empty()) {
            return luaL_error(thread, "the name %s is set but never used; is it a misspelt %s?", name,
                              lua_pushlstring(thread, meant.data(), meant.size()));
        }
        if (const auto index = interpreter.names.index_of(name)) interpreter.current().was_set[*index] = true;
    }
    lua_settop(thread, 3);
    lua_rawset(thread, 1);
    return 0;
}

int note_return(lua_State* thread) {
    lua_Debug script{};
    if (lua_getstack(thread, 1, &script) != 0) lua_getinfo(thread, "l", &script);
    Interpreter::of(thread).current().return_line = script.currentline;
    return 0;
}

void push_library(lua_State* state) {
    luaL_requiref(state, LUA_GNAME, luaopen_base, 0);
    lua_pop(state, 1);
    const int status = luaL_loadbufferx(state, library.data(), library.size(), "=library", "t");
    luaL_requiref(state, LUA_STRLIBNAME, luaopen_string, 0);
    luaL_requiref(state, LUA_TABLIBNAME, luaopen_table, 0);
    luaL_requiref(state, LUA_MATHLIBNAME, luaopen_math, 0);
    lua_pushcfunction(state, remark);
    if (status != LUA_OK || lua_pcall(state, 4, 1, 0) != LUA_OK)
        throw std::logic_error("the scripts' library does not load");
    add_range_functions(state);
}

}  // namespace

void push_globals_metatable(lua_State* state) {
    lua_createtable(state, 0, 3);
    push_library(state);
    lua_createtable(state, 0, 1);  // the metatable of `settings`
    lua_pushcfunction(state, unknown_setting);
    lua_setfield(state, -2, "__index");
    lua_pushcclosure(state, find_global, 2);
    lua_setfield(state, -2, "__index");
    lua_pushcfunction(state, set_global);
    lua_setfield(state, -2, "__newindex");
    lua_pushcfunction(state, note_return);
    lua_setfield(state, -2, "__close");
}

}  // namespace guardsim::script
