cmake_minimum_required(VERSION 3.18...4.1)
project(sby_start LANGUAGES CXX)

option(START_SANITIZE "Build the kernels with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(
  COMMAND "${Python_EXECUTABLE}" -m nanobind --cmake_dir
  OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(nanobind CONFIG REQUIRED)

# Builds the module `name` of a package from the sources in that package's `kernel` folder.
function(add_kernel name package)
  set(kernel "${CMAKE_CURRENT_SOURCE_DIR}/${package}/kernel")
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS "${kernel}/*.cpp")

  # NOMINSIZE keeps the build type's optimisation level, since the module holds hot loops as well as bindings.
  nanobind_add_module(${name} NOMINSIZE ${sources})
  target_include_directories(${name} PRIVATE "${kernel}")
  target_compile_features(${name} PRIVATE cxx_std_20)
  target_compile_options(${name} PRIVATE -Wall -Wextra -Wno-psabi)

  if(START_SANITIZE)
    target_compile_definitions(${name} PRIVATE _GLIBCXX_ASSERTIONS)
    target_compile_options(${name} PRIVATE -fsanitize=address,undefined -fno-sanitize-recover=all)
    target_link_options(${name} PRIVATE -fsanitize=address,undefined)
  endif()

  install(TARGETS ${name} LIBRARY DESTINATION ${package})
endfunction()

add_kernel(_kernel start_engine/pqe)
add_kernel(_simulation start_engine/circuit)
