# A project of its own, because libFuzzer needs clang and every library instrumented. See scripts/fuzz.
cmake_minimum_required(VERSION 3.25)
project(receiptd_fuzz LANGUAGES CXX)

set(CMAKE_BUILD_TYPE Fuzz)
set(RECEIPTD_SANITIZE address,undefined CACHE STRING "")
set(CMAKE_CXX_STANDARD 20)
add_compile_options(-O1 -gline-tables-only -fsanitize=fuzzer-no-link,${RECEIPTD_SANITIZE} -fno-sanitize-recover=all)
add_compile_definitions(_GLIBCXX_ASSERTIONS)

get_filename_component(root ../.. ABSOLUTE)
add_subdirectory(${root} receiptd EXCLUDE_FROM_ALL)
set(PROJECT_SOURCE_DIR ${root})

# The profiles without the rest of config/, which would bring in the transports.
add_library(catalog STATIC ${root}/config/catalog.cpp ${root}/config/capabilities.cpp ${root}/config/printer_db.cpp
                           ${root}/config/model_names.cpp ${root}/config/section.cpp)
target_link_libraries(catalog PUBLIC drivers tomlplusplus)
target_compile_definitions(catalog PUBLIC TOML_HEADER_ONLY=0 TOML_SHARED_LIB=1)
file(GLOB profile_files CONFIGURE_DEPENDS ${root}/config/profiles/*.toml)
receiptd_embed(catalog builtin_profiles ${profile_files})

file(GLOB targets CONFIGURE_DEPENDS *.cpp)
foreach(source ${targets})
  get_filename_component(name ${source} NAME_WE)
  add_executable(fuzz_${name} ${source})
  target_link_libraries(fuzz_${name} PRIVATE catalog recording discovery)
  target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer,${RECEIPTD_SANITIZE})
endforeach()
target_sources(fuzz_epos PRIVATE ${root}/api/epos/marks.cpp ${root}/api/epos/order.cpp ${root}/api/epos/xml.cpp)
target_link_libraries(fuzz_epos PRIVATE expat)
