# Builds SQLite's amalgamation, from the folder that SQLITE names, and sqlite-main.c.
cmake_minimum_required(VERSION 3.20)
project(sqlite C)

add_library(library STATIC ${SQLITE}/sqlite3.c)
target_include_directories(library PUBLIC ${SQLITE})

add_executable(sqlite ../sqlite-main.c)
target_link_libraries(sqlite library m)
