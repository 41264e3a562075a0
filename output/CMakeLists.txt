guardsim_folder(output)
target_link_libraries(guardsim_output PUBLIC guardsim_planners PRIVATE HDF5::HDF5 ${HDF5_C_HL_LIBRARIES})
target_compile_definitions(guardsim_output PRIVATE GUARDSIM_VERSION="${PROJECT_VERSION}")
