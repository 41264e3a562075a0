guardsim_folder(planners)
target_link_libraries(guardsim_planners PUBLIC guardsim_sim PRIVATE PkgConfig::LUA)
