cmake_minimum_required(VERSION 3.16)
project(examples CXX)

find_package(lathe 0.1 REQUIRED)

foreach(name IN LISTS PROGRAMS)
  add_executable(${name} ${name}.cpp)
  target_link_libraries(${name} PRIVATE lathe::lathe)
endforeach()
