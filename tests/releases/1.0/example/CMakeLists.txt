cmake_minimum_required(VERSION 3.16)
project(mine CXX)

find_package(rubato 1.0 REQUIRED)

add_executable(mine main.cc rumour.cc convoy.cc)
target_link_libraries(mine PRIVATE rubato::rubato rubato::models)

add_executable(seeds seeds.cc rumour.cc)
target_link_libraries(seeds PRIVATE rubato::rubato)
