cmake_minimum_required(VERSION 3.16)
project(examples C)

find_package(lathe REQUIRED COMPONENTS c)

add_executable(invoice invoice.c)
target_link_libraries(invoice PRIVATE lathe::c)
