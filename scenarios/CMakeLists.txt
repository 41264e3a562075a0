guardsim_folder(scenarios)
target_link_libraries(guardsim_scenarios
  PUBLIC guardsim_planners
  PRIVATE tomlplusplus::tomlplusplus Iconv::Iconv PkgConfig::ZIP pugixml::pugixml "${CSV_LIBRARY}")
