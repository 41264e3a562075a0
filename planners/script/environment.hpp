// The names that a script can reach. None leads to a file, a process, a clock, a loader, an address, or
// anything that outlasts its replication.
#pragma once

#include <lua.hpp>
#include <string_view>

namespace guardsim::script {

/// Of the functions that are written in Lua, in Lua's messages.
constexpr std::string_view library_chunk_name = "library:";

/// The metatable of each replication's own, empty table of globals.
void push_globals_metatable(lua_State* state);

}  // namespace guardsim::script
