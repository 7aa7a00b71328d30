# Adds a target that checks a program with threadproof. Needs CMake 3.15, and a Makefile or Ninja generator.
#
#   include(threadproof.cmake)
#   add_executable(firmware ...)
#   threadproof_add_check(check-firmware TARGETS firmware OPTIONS --baseline baseline.json CLANG_FLAGS -DANALYSIS)
#
# Include it before the targets are added. Each file is compiled as the build's compile_commands.json says, and the
# libraries that TARGETS link are taken too. The check runs in the project's source folder.
find_program(THREADPROOF threadproof)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON CACHE BOOL "Write compile_commands.json, which threadproof reads" FORCE)

function(threadproof_add_check name)
  cmake_parse_arguments(PARSE_ARGV 1 CHECK "" "" "TARGETS;OPTIONS;CLANG_FLAGS")
  if(NOT THREADPROOF)
    message(STATUS "There is no target ${name}, since threadproof was not found; set THREADPROOF to its path")
    return()
  endif()
  if(NOT CMAKE_GENERATOR MATCHES "Makefiles|Ninja")
    message(STATUS "There is no target ${name}, since the generator ${CMAKE_GENERATOR} records no compile commands")
    return()
  endif()

  # Targets that were added before this file was included would be missing from the database.
  set(folders "${CMAKE_SOURCE_DIR}")
  while(folders)
    list(POP_FRONT folders folder)
    get_directory_property(targets DIRECTORY "${folder}" BUILDSYSTEM_TARGETS)
    get_directory_property(below DIRECTORY "${folder}" SUBDIRECTORIES)
    list(APPEND folders ${below})
    foreach(target IN LISTS targets)
      get_target_property(type ${target} TYPE)
      if(NOT type STREQUAL "INTERFACE_LIBRARY")
        set_property(TARGET ${target} PROPERTY EXPORT_COMPILE_COMMANDS ON)
      endif()
    endforeach()
  endwhile()

  # The build must generate these first.
  set(generated "")
  foreach(target IN LISTS CHECK_TARGETS)
    get_target_property(folder ${target} SOURCE_DIR)
    get_target_property(build_folder ${target} BINARY_DIR)
    get_target_property(sources ${target} SOURCES)
    list(FILTER sources INCLUDE REGEX "\\.[ch]$")
    foreach(source IN LISTS sources)
      get_filename_component(input "${source}" ABSOLUTE BASE_DIR "${folder}")
      if(NOT EXISTS "${input}")
        get_filename_component(input "${source}" ABSOLUTE BASE_DIR "${build_folder}")
      endif()
      list(APPEND generated "${input}")
    endforeach()
  endforeach()

  list(JOIN CHECK_TARGETS "," names)
  add_custom_target(${name}
    COMMAND "${THREADPROOF}" check -p "${CMAKE_BINARY_DIR}" --build-target "${names}" ${CHECK_OPTIONS}
            -- ${CHECK_CLANG_FLAGS}
    DEPENDS ${generated}
    WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
    COMMAND_EXPAND_LISTS VERBATIM USES_TERMINAL)
endfunction()
