cmake_minimum_required(VERSION 3.15)

# A real project names its cross compiler in a toolchain file. This one needs only clang.
set(CMAKE_SYSTEM_NAME Generic)
find_program(CMAKE_C_COMPILER NAMES clang-22 clang)
set(CMAKE_C_FLAGS_INIT "--target=arm-none-eabi -mcpu=cortex-m4 -mthumb -ffreestanding")
set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)

project(doser C)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

# The kernel's sources are not here, so the objects are not linked.
add_library(doser OBJECT console.c main.c meter.c pump.c settings.c startup.c)
target_include_directories(doser PRIVATE . kernel)
