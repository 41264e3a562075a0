file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(guardsim ${sources})
target_link_libraries(guardsim PRIVATE guardsim_scenarios guardsim_output guardsim_warnings CLI11::CLI11)
set_target_properties(guardsim PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")

add_custom_command(TARGET guardsim POST_BUILD COMMAND guardsim --manual-page > "${PROJECT_BINARY_DIR}/guardsim.1")
