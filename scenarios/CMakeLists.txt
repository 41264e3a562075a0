guardsim_folder(scenarios)
target_link_libraries(guardsim_scenarios
  PUBLIC guardsim_planners
  PRIVATE tomlplusplus::tomlplusplus Iconv::Iconv PkgConfig::ZIP PkgConfig::GSF pugixml::pugixml "${CSV_LIBRARY}")

# The shipped studies are compiled in, so that the program finds them wherever it is moved to.
file(GLOB study_files CONFIGURE_DEPENDS studies/*.toml studies/*.csv)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${study_files})
set(entries "")
foreach(path IN LISTS study_files)
  cmake_path(GET path FILENAME name)
  file(READ "${path}" content)
  string(APPEND entries "{\"${name}\", R\"study(${content})study\"},\n")
endforeach()
file(CONFIGURE OUTPUT study_files.inc CONTENT "@entries@" @ONLY)
target_include_directories(guardsim_scenarios PRIVATE "${CMAKE_CURRENT_BINARY_DIR}")
