cmake_minimum_required(VERSION 3.16)
project(slot_loop C)

find_package(PkgConfig REQUIRED)
pkg_check_modules(PDCCH REQUIRED IMPORTED_TARGET pdcch)

add_executable(slot_loop slot_loop.c)
target_link_libraries(slot_loop PRIVATE PkgConfig::PDCCH)
