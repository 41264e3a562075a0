include(GNUInstallDirs)

install(TARGETS guardsim)
install(FILES "${PROJECT_BINARY_DIR}/guardsim.1" DESTINATION "${CMAKE_INSTALL_MANDIR}/man1")
install(DIRECTORY scenarios/studies DESTINATION "${CMAKE_INSTALL_DATADIR}/guardsim")
install(DIRECTORY docs DESTINATION "${CMAKE_INSTALL_DOCDIR}")
install(FILES README.md DESTINATION "${CMAKE_INSTALL_DOCDIR}")

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The guardsim maintainers")
set(CPACK_PACKAGE_DESCRIPTION
    "Replays bisection, fixed-energy, probit-driven and sequential test plans on
virtual machine guards and body armour, and reports how often each is wrong.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "gnuplot-nox | gnuplot")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS fonts-liberation)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "slurm-client, hdf5-tools")
include(CPack)
