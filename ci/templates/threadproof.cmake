# Adds a target that checks a program with threadproof. Needs CMake 3.15.
#
#   include(threadproof.cmake)
#   threadproof_add_check(check-firmware TARGETS firmware drivers
#                         OPTIONS --baseline baseline.json CLANG_FLAGS --target=armv7m-none-eabi)
#
# TARGETS are the executable and those of its libraries that are built from source. Call it after their sources are
# added. All are compiled with the include folders and definitions of all. It runs in the project's source folder.
find_program(THREADPROOF threadproof)

function(threadproof_add_check name)
  cmake_parse_arguments(PARSE_ARGV 1 CHECK "" "" "TARGETS;OPTIONS;CLANG_FLAGS")
  if(NOT THREADPROOF)
    message(STATUS "There is no target ${name}, since threadproof was not found; set THREADPROOF to its path")
    return()
  endif()

  set(inputs "")
  set(flags "")
  foreach(target IN LISTS CHECK_TARGETS)
    get_target_property(folder ${target} SOURCE_DIR)
    get_target_property(build_folder ${target} BINARY_DIR)
    get_target_property(sources ${target} SOURCES)
    list(FILTER sources INCLUDE REGEX "\\.c$")
    foreach(source IN LISTS sources)
      get_filename_component(input "${source}" ABSOLUTE BASE_DIR "${folder}")
      if(NOT EXISTS "${input}")
        get_filename_component(input "${source}" ABSOLUTE BASE_DIR "${build_folder}")
      endif()
      list(APPEND inputs "${input}")
    endforeach()
    set(includes "$<TARGET_PROPERTY:${target},INCLUDE_DIRECTORIES>")
    set(definitions "$<TARGET_PROPERTY:${target},COMPILE_DEFINITIONS>")
    list(APPEND flags "$<$<BOOL:${includes}>:-I$<JOIN:${includes},$<SEMICOLON>-I>>")
    list(APPEND flags "$<$<BOOL:${definitions}>:-D$<JOIN:${definitions},$<SEMICOLON>-D>>")
  endforeach()
  list(REMOVE_DUPLICATES inputs)

  add_custom_target(${name}
    COMMAND "${THREADPROOF}" check ${inputs} ${CHECK_OPTIONS} -- "${flags}" ${CHECK_CLANG_FLAGS}
    DEPENDS ${inputs}
    WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
    COMMAND_EXPAND_LISTS VERBATIM USES_TERMINAL)
endfunction()
