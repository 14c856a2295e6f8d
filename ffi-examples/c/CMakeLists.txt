# cmake -B build -DCMAKE_PREFIX_PATH=PREFIX && cmake --build build && build/twin
cmake_minimum_required(VERSION 3.13)
project(twin C)

find_package(nilas 0.1 REQUIRED)

add_executable(twin twin.c)
target_link_libraries(twin PRIVATE nilas::nilas m)

add_executable(twin_static twin.c)
target_link_libraries(twin_static PRIVATE nilas::static)
