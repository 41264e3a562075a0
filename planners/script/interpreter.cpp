#include "planners/script/interpreter.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
#include <new>
#include <stdexcept>

#include "planners/script/environment.hpp"
#include "planners/script/range_functions.hpp"
#include "sim/plan/rule_mistake.hpp"

namespace guardsim::script {
namespace {

constexpr int hook_period = 200;  // instructions
constexpr std::string_view chunk_name = "script";

// The main stack holds these, and then each replication's thread.
constexpr int chunk_index = 1;
constexpr int globals_metatable_index = 2;
constexpr int first_thread_index = 3;

/// As a function of its globals, so that one compiled chunk serves every replication. Only text is taken.
/// Closing the globals notes the line of the verdict, which Lua no longer knows once the script has ended.
int load(lua_State* state, const ScriptText& text) {
    const std::string code = "local _ENV <close> = ...; " + text.code;
    return luaL_loadbufferx(state, code.data(), code.size(), fmt::format("={}", chunk_name).c_str(), "t");
}

/// Lua's "script:3: cause" under the script's own name; nothing if it does not start so.
std::optional<std::string> renamed(std::string_view message, const ScriptText& text) {
    if (!message.starts_with(chunk_name) || !message.substr(chunk_name.size()).starts_with(':'))
        return std::nullopt;
    return text.name + std::string(message.substr(chunk_name.size()));
}

/// For what newcomers bring along from other languages and from word processors.
std::string_view advice_on(std::string_view syntax_error) {
    for (const auto& [sign, advice] : std::initializer_list<std::pair<std::string_view, std::string_view>>{
             {"near '!'", R"(; Lua writes "a ~= b" and "not a")"},
             {"'then' expected near '='", R"(; Lua compares with "==")"},
             {"syntax error near '+'", R"(; Lua writes "n = n + 1")"},
             {"syntax error near '-'", R"(; Lua writes "n = n - 1")"},
             {"near '&'", R"(; Lua writes "and")"},
             {"near '|'", R"(; Lua writes "or")"},
             {"near '#'", R"(; a comment starts with "--")"},
             {R"(near '<\)",
              "; is there a curly quote, a long dash, a no-break space or an accent? Lua takes them only in "
              "texts and comments"},
             {"'end' expected",
              R"(; each if, for, while and function needs its "end", and "elseif" is one word)"}}) {
        if (syntax_error.find(sign) != std::string_view::npos) return advice;
    }
    return {};
}

std::string excess_text(Coroutine::Excess excess) {
    if (excess == Coroutine::Excess::memory)
        return fmt::format("the script has taken more than the limit of {} MB of memory in one test",
                           script_limit::bytes / 1'000'000);
    if (excess == Coroutine::Excess::time)
        return fmt::format("the script has run for more than the limit of {} seconds in one test",
                           script_limit::seconds);
    return fmt::format(
        "the script has run more than the limit of {} million instructions in one test; does a loop never "
        "end?",
        script_limit::instructions / 1'000'000);
}

}  // namespace

std::string syntax_error(const ScriptText& text) {
    const std::unique_ptr<lua_State, decltype(&lua_close)> state(luaL_newstate(), lua_close);
    if (!state) throw std::bad_alloc();
    if (load(state.get(), text) == LUA_OK) return {};
    const char* const message = lua_tostring(state.get(), -1);
    return renamed(message, text).value_or(text.name + ": " + message) + std::string(advice_on(message));
}

Interpreter::Interpreter(const Script& its_script)
    : script(its_script), names(its_script.text.code), state_(lua_newstate(allocate, this)) {
    if (state_ == nullptr || lua_checkstack(state_, 2 * batch_size) == 0) throw std::bad_alloc();
    *static_cast<Interpreter**>(lua_getextraspace(state_)) = this;
    if (load(state_, script.text) != LUA_OK)
        throw std::logic_error("a script was not checked before its run");
    lua_pushnil(state_);
    lua_setupvalue(state_, chunk_index, 1);  // Lua's own globals
    push_globals_metatable(state_);
    lua_settop(state_, globals_metatable_index + batch_size);
}

Interpreter::~Interpreter() { lua_close(state_); }

void* Interpreter::allocate(void* self, void* block, std::size_t old_size, std::size_t size) {
    if (size == 0) {
        std::free(block);
        return nullptr;
    }
    const std::size_t held = block != nullptr ? old_size : 0;  // for a new block, `old_size` is its type
    if (Coroutine* const coroutine = static_cast<Interpreter*>(self)->current_;
        coroutine != nullptr && size > held) {
        if (size - held > script_limit::bytes - coroutine->bytes) {
            coroutine->excess = Coroutine::Excess::memory;
            return nullptr;
        }
        coroutine->bytes += size - held;
    }
    return std::realloc(block, size);
}

void Interpreter::check_limits(Coroutine& coroutine) {
    coroutine.seconds += stopwatch_.lap();
    if (coroutine.seconds > script_limit::seconds) coroutine.excess = Coroutine::Excess::time;
    if (coroutine.instructions > script_limit::instructions)
        coroutine.excess = Coroutine::Excess::instructions;
}

void Interpreter::count_instructions(lua_State* thread, lua_Debug* place) {
    Coroutine& coroutine = of(thread).current();
    coroutine.instructions += hook_period;
    of(thread).check_limits(coroutine);
    if (coroutine.excess == Coroutine::Excess::none) return;
    lua_getinfo(thread, "Sl", place);
    if (place->short_src == chunk_name) coroutine.excess_line = place->currentline;
    // A yield, since pcall would catch an error. No function that the script has calls it back from C.
    lua_yield(thread, 0);
}

void Interpreter::start(const Run& run) {
    Coroutine& coroutine = coroutines_[run.slot];
    std::vector<double> records = std::move(coroutine.records);
    records.assign(script.records.size(), no_value);
    std::vector<bool> was_set = std::move(coroutine.was_set);
    was_set.assign(names.count(), false);
    coroutine = {};
    coroutine.records = std::move(records);
    coroutine.was_set = std::move(was_set);
    coroutine.run = &run;
    coroutine.thread = lua_newthread(state_);
    lua_replace(state_, first_thread_index + static_cast<int>(run.slot));
    lua_sethook(coroutine.thread, count_instructions, LUA_MASKCOUNT, hook_period);
    lua_pushvalue(state_, chunk_index);
    lua_createtable(state_, 0, 4);
    lua_pushvalue(state_, globals_metatable_index);
    lua_setmetatable(state_, -2);
    lua_xmove(state_, coroutine.thread, 2);
}

int Interpreter::resume(Coroutine& coroutine, int arguments, int& results) {
    stopwatch_.lap();  // what came before is not this replication's
    current_ = &coroutine;
    const int status = lua_resume(coroutine.thread, nullptr, arguments, &results);
    current_ = nullptr;
    check_limits(coroutine);
    return status;
}

Request Interpreter::step(const Run& run) {
    Coroutine& coroutine = coroutines_[run.slot];
    const int fired = run.progress.log.size();
    const End by_estimators{.records = coroutine.records.data()};
    if (fired < coroutine.shots_due) return by_estimators;  // its volley was cut at the cap

    int results = 0;
    const int status = resume(coroutine, push_reply(coroutine), results);
    if (coroutine.excess != Coroutine::Excess::none) fail(coroutine, excess_text(coroutine.excess));
    if (status == LUA_OK) return ending(coroutine, results);
    if (status != LUA_YIELD) {
        fail(coroutine, lua_type(coroutine.thread, -1) == LUA_TSTRING ? lua_tostring(coroutine.thread, -1)
                                                                      : "the script raised an error");
    }
    if (coroutine.shots_due > fired && fired == script.cap) return by_estimators;
    return coroutine.request;
}

End Interpreter::ending(const Coroutine& coroutine, int results) const {
    End end{.records = coroutine.records.data()};
    lua_State* const thread = coroutine.thread;
    if (results == 0 || (results == 1 && lua_isnil(thread, -1))) return end;
    const bool is_text = results == 1 && lua_type(thread, -1) == LUA_TSTRING;
    const std::string_view word =
        is_text ? std::string_view(lua_tostring(thread, -1), lua_rawlen(thread, -1)) : "";
    for (std::size_t verdict = 0; verdict < verdict_count; ++verdict) {
        if (word == verdict_names[verdict]) end.verdict = static_cast<Verdict>(verdict);
    }
    if (end.verdict) return end;
    throw RuleMistake(
        fmt::format(R"({}:{}: the script returned {}, but a verdict is "accept", "reject" or "undecided")",
                    script.text.name, coroutine.return_line,
                    is_text       ? fmt::format("\"{}\"", word.substr(0, 40))
                    : results > 1 ? "several values"
                                  : fmt::format("a {}", luaL_typename(thread, -1))),
        coroutine.run->slot);
}

void Interpreter::fail(const Coroutine& coroutine, std::string cause) const {
    constexpr std::size_t longest = 300;
    constexpr int deepest = 20;
    cause.resize(std::min(cause.size(), longest));
    if (const std::optional<std::string> placed = renamed(cause, script.text))
        throw RuleMistake(*placed, coroutine.run->slot);
    if (cause.starts_with(library_chunk_name)) cause.erase(0, cause.find(' ') + 1);
    std::string place = script.text.name;
    lua_Debug frame{};
    for (int level = 0; level < deepest && lua_getstack(coroutine.thread, level, &frame) != 0; ++level) {
        lua_getinfo(coroutine.thread, "Sl", &frame);
        if (frame.short_src != chunk_name || frame.currentline <= 0) continue;
        place += fmt::format(":{}", coroutine.excess_line > 0 ? coroutine.excess_line : frame.currentline);
        break;
    }
    throw RuleMistake(place + ": " + cause, coroutine.run->slot);
}

}  // namespace guardsim::script
