#include "planners/script/range_functions.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <new>
#include <string_view>

namespace guardsim::script {
namespace {

using Awaits = Coroutine::Awaits;

constexpr double largest_size = 1e12;  // as in a scenario

/// Unlike luaL_checknumber it takes no text, and no NaN or infinity.
double number_at(lua_State* thread, int index, const char* what) {
    if (lua_type(thread, index) != LUA_TNUMBER)
        luaL_error(thread, "%s must be a number, but it is %s", what, luaL_typename(thread, index));
    const double value = lua_tonumber(thread, index);
    if (!(std::abs(value) <= largest_size))
        luaL_error(thread, "%s must be a number of size at most 1e12, but it is %f", what, value);
    return value;
}

void expect_at_most(lua_State* thread, int arguments, const char* usage) {
    if (lua_gettop(thread) > arguments) luaL_error(thread, "too many arguments; it is %s", usage);
}

void expect_curve(lua_State* thread, const char* what) {
    if (!Interpreter::of(thread).surroundings.has_curve)
        luaL_error(thread,
                   "%s needs a guard with a distribution, but this one has only a failure_probability", what);
}

/// A level that is left out is the usual one. One that is given as nil is a mistake.
double level_at(lua_State* thread, int index) {
    const double usual = Interpreter::of(thread).script.requirement;
    if (lua_gettop(thread) < index) return usual;
    const double level = number_at(thread, index, "a level");
    if (level != usual) expect_curve(thread, "a level other than the required one");
    return level;
}

int ask(lua_State* thread, const Request& request, Awaits awaits, int shots = 0) {
    Coroutine& coroutine = Interpreter::of(thread).current();
    const ShotLog& log = coroutine.run->progress.log;
    coroutine.request = request;
    coroutine.awaits = awaits;
    coroutine.shots_due = log.size() + shots;
    coroutine.failures_before = log.failures();
    if (shots == 0) coroutine.instructions += script_limit::instructions_a_request;
    return lua_yield(thread, 0);
}

int shoot(lua_State* thread) {
    expect_at_most(thread, 1, "shoot([level])");
    return ask(thread, Shoot{level_at(thread, 1)}, Awaits::shot, 1);
}

int volley(lua_State* thread) {
    expect_at_most(thread, 2, "volley(count [, level])");
    const double count = number_at(thread, 1, "a volley's count");
    if (count < 0 || count != std::round(count))
        luaL_error(thread, "a volley's count must be a whole number from 0, but it is %f", count);
    const double level = level_at(thread, 2);
    const auto shots = static_cast<int>(std::min(count, Interpreter::of(thread).script.cap + 1.0));
    if (shots > 0) return ask(thread, Shoot{level, shots}, Awaits::volley, shots);
    lua_pushinteger(thread, 0);
    return 1;
}

int measure(lua_State* thread) {
    expect_at_most(thread, 1, "measure([level])");
    expect_curve(thread, "measure");
    return ask(thread, Measure{level_at(thread, 1)}, Awaits::reading, 1);
}

int fit(lua_State* thread) {
    expect_at_most(thread, 1, "fit([estimator])");
    expect_curve(thread, "fit");
    const Interpreter& interpreter = Interpreter::of(thread);
    const Estimator* estimator = interpreter.script.default_estimator;
    if (lua_gettop(thread) == 1) {
        const char* const name = luaL_checkstring(thread, 1);
        estimator = find_estimator(name);
        if (estimator == nullptr || estimator->need == Estimator::Need::next_level)
            luaL_error(thread, R"(a script has no estimator "%s"; it has "probit" and "logit", among others)",
                       name);
    }
    Coroutine& coroutine = interpreter.current();
    if (++coroutine.fits >
        script_limit::fits + script_limit::fits_a_shot * coroutine.run->progress.log.size())
        luaL_error(thread, "more fits than the limit of %d, and %d for each shot", script_limit::fits,
                   script_limit::fits_a_shot);
    return ask(thread, EstimateWith{estimator}, Awaits::estimate);
}

int new_panel(lua_State* thread) {
    expect_at_most(thread, 0, "new_panel()");
    return ask(thread, NewPanel{}, Awaits::nothing);
}

int new_lot(lua_State* thread) {
    expect_at_most(thread, 0, "new_lot()");
    return ask(thread, NewLot{}, Awaits::nothing);
}

int random(lua_State* thread) {
    expect_at_most(thread, 0, "random(), from 0 up to 1");
    return ask(thread, Draw{}, Awaits::draw);
}

int record(lua_State* thread) {
    expect_at_most(thread, 2, "record(name, value)");
    const Interpreter& interpreter = Interpreter::of(thread);
    const char* const name = luaL_checkstring(thread, 1);
    const std::vector<std::string>& names = interpreter.script.records;
    const auto found = std::ranges::find(names, std::string_view(name));
    if (found == names.end()) return luaL_error(thread, R"("%s" is not among the plan's records)", name);
    interpreter.current().records[found - names.begin()] =
        lua_isboolean(thread, 2) ? lua_toboolean(thread, 2) : number_at(thread, 2, "a record");
    return 0;
}

/// Its upvalue holds the curve, if the estimator has one. The probability comes last, so that a colon may
/// call it too.
int quantile(lua_State* thread) {
    const auto* const curve = static_cast<const Curve*>(lua_touserdata(thread, lua_upvalueindex(1)));
    if (curve == nullptr) return luaL_error(thread, "this estimator fits no curve, and so has no quantile");
    const double probability = number_at(thread, std::max(lua_gettop(thread), 1), "a probability");
    if (probability <= 0 || probability >= 1)
        return luaL_error(thread, "a probability must be above 0 and below 1, but it is %f", probability);
    lua_pushnumber(thread, curve->quantile(probability));
    return 1;
}

void push_estimate(lua_State* thread, const Estimate& estimate) {
    if (!estimate.exists()) return lua_pushnil(thread);
    lua_createtable(thread, 0, 5);
    for (const auto& [name, value] : {std::pair{"ir", estimate.ir},
                                      {"ir50", estimate.ir50},
                                      {"sd", estimate.sd},
                                      {"lower", estimate.ir_limits.lower}}) {
        if (std::isnan(value)) continue;
        lua_pushnumber(thread, value);
        lua_setfield(thread, -2, name);
    }
    if (estimate.curve) {
        new (lua_newuserdatauv(thread, sizeof(Curve), 0)) Curve(*estimate.curve);
    } else {
        lua_pushnil(thread);
    }
    lua_pushcclosure(thread, quantile, 1);
    lua_setfield(thread, -2, "quantile");
}

}  // namespace

void add_range_functions(lua_State* state) {
    static constexpr std::array<luaL_Reg, 9> functions{{{"shoot", shoot},
                                                        {"volley", volley},
                                                        {"measure", measure},
                                                        {"fit", fit},
                                                        {"new_panel", new_panel},
                                                        {"new_lot", new_lot},
                                                        {"random", random},
                                                        {"record", record},
                                                        {nullptr, nullptr}}};
    luaL_setfuncs(state, functions.data(), 0);
}

int push_reply(const Coroutine& coroutine) {
    lua_State* const thread = coroutine.thread;
    const Progress& progress = coroutine.run->progress;
    switch (coroutine.awaits) {
        case Awaits::start: break;  // its globals are on the stack already
        case Awaits::nothing: return 0;
        case Awaits::shot:
            lua_pushboolean(thread, progress.log.last().failed ? 1 : 0);
            lua_pushnumber(thread, progress.log.last().level);
            return 2;
        case Awaits::volley:
            lua_pushinteger(thread, progress.log.failures() - coroutine.failures_before);
            break;
        case Awaits::reading: lua_pushnumber(thread, progress.reply.reading); break;
        case Awaits::estimate: push_estimate(thread, *progress.reply.estimate); break;
        case Awaits::draw: lua_pushnumber(thread, progress.reply.draw); break;
    }
    return 1;
}

}  // namespace guardsim::script
