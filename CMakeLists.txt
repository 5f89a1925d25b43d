cmake_minimum_required(VERSION 3.18...4.1)
project(sby_start LANGUAGES CXX)

option(START_SANITIZE "Build the kernel with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(
  COMMAND "${Python_EXECUTABLE}" -m nanobind --cmake_dir
  OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(nanobind CONFIG REQUIRED)

set(kernel "${CMAKE_CURRENT_SOURCE_DIR}/start_engine/pqe/kernel")
file(GLOB_RECURSE sources CONFIGURE_DEPENDS "${kernel}/*.cpp")

# NOMINSIZE keeps the build type's optimisation level, since the module holds hot loops as well as bindings.
nanobind_add_module(_kernel NOMINSIZE ${sources})
target_include_directories(_kernel PRIVATE "${kernel}")
target_compile_features(_kernel PRIVATE cxx_std_20)
target_compile_options(_kernel PRIVATE -Wall -Wextra)

if(START_SANITIZE)
  target_compile_definitions(_kernel PRIVATE _GLIBCXX_ASSERTIONS)
  target_compile_options(_kernel PRIVATE -fsanitize=address,undefined -fno-sanitize-recover=all)
  target_link_options(_kernel PRIVATE -fsanitize=address,undefined)
endif()

install(TARGETS _kernel LIBRARY DESTINATION start_engine/pqe)
