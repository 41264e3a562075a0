// The functions by which a script shoots, fits and records.
#pragma once

#include "planners/script/interpreter.hpp"

namespace guardsim::script {

/// Into the table on top of the stack.
void add_range_functions(lua_State* state);

/// Pushes what the coroutine's last call returns, and gives the number of values.
int push_reply(const Coroutine& coroutine);

}  // namespace guardsim::script
