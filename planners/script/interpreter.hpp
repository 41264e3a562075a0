// One Lua state, which runs a script as a coroutine for each replication of a batch.
//
// Lua raises errors and yields by longjmp. So no function that Lua calls may hold an object with a destructor
// while it calls back into Lua, and none may throw.
#pragma once

#include <array>
#include <lua.hpp>
#include <memory>
#include <string>
#include <vector>

#include "planners/script/names.hpp"
#include "planners/script/script.hpp"
#include "planners/script/stopwatch.hpp"
#include "sim/plan/batch.hpp"

namespace guardsim::script {

/// One replication of the script.
struct Coroutine {
    enum class Awaits { start, nothing, shot, volley, reading, estimate, draw };
    enum class Excess { none, instructions, memory, time };

    lua_State* thread = nullptr;
    const Run* run = nullptr;
    Awaits awaits = Awaits::start;
    Request request = End{};
    int shots_due = 0;        // the log's size once the request is met in full
    int failures_before = 0;  // the request
    std::vector<double> records;
    std::vector<bool> was_set;  // as a global, for each of the script's names
    int return_line = 0;

    std::int64_t instructions = 0;
    std::size_t bytes = 0;
    int fits = 0;
    double seconds = 0;
    Excess excess = Excess::none;
    int excess_line = 0;  // where the hook stopped it, if that was in the script itself
};

class Interpreter {
public:
    /// The script must outlive this, and be free of syntax errors.
    explicit Interpreter(const Script& its_script);
    Interpreter(const Interpreter&) = delete;
    Interpreter& operator=(const Interpreter&) = delete;
    ~Interpreter();

    void start(const Run& run);
    /// Hands the script its reply, and lets it go on to its next request. Throws a RuleMistake.
    Request step(const Run& run);

    // For the functions that the script calls.
    static Interpreter& of(lua_State* thread) {
        return **static_cast<Interpreter**>(lua_getextraspace(thread));
    }
    Coroutine& current() const { return *current_; }
    const Script& script;
    const Names names;
    Surroundings surroundings;

private:
    static void* allocate(void* self, void* block, std::size_t old_size, std::size_t size);
    static void count_instructions(lua_State* thread, lua_Debug* place);
    void check_limits(Coroutine& coroutine);
    int resume(Coroutine& coroutine, int arguments, int& results);
    End ending(const Coroutine& coroutine, int results) const;
    [[noreturn]] void fail(const Coroutine& coroutine, std::string cause) const;

    Coroutine* current_ = nullptr;  // while it runs
    Stopwatch stopwatch_;
    lua_State* state_;
    std::array<Coroutine, batch_size> coroutines_;
};

/// With its place; empty if there is none.
std::string syntax_error(const ScriptText& text);

}  // namespace guardsim::script
