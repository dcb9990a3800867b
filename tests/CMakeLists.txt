find_package(doctest REQUIRED)

add_library(test_main STATIC main.cpp)
target_link_libraries(test_main PUBLIC doctest::doctest)
target_compile_definitions(test_main PUBLIC SOURCE_DIR="${PROJECT_SOURCE_DIR}" DOCTEST_CONFIG_SUPER_FAST_ASSERTS)

# One doctest program from all the sources in a folder.
function(receiptd_tests name folder)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  if(NOT sources)
    return()
  endif()
  add_executable(${name} ${sources})
  # The product is what must be fast; tests must build quickly.
  target_compile_options(${name} PRIVATE -O0)
  target_link_libraries(${name} PRIVATE test_main ${ARGN})
  add_test(NAME ${name} COMMAND ${name})
endfunction()

receiptd_tests(driver_tests drivers recording config rapidcheck ZXing z)
add_dependencies(driver_tests receiptd-image)

file(GLOB rig_sources CONFIGURE_DEPENDS sim/rig/*.cpp)
add_library(sim_rig STATIC ${rig_sources})
target_link_libraries(sim_rig PUBLIC spool)

file(GLOB sim_sources CONFIGURE_DEPENDS sim/*.cpp)
add_executable(simulate ${sim_sources})
target_link_libraries(simulate PRIVATE sim_rig)
add_test(NAME simulation COMMAND simulate 1 100)

receiptd_tests(queue_tests queue sim_rig)
receiptd_tests(fleet_tests fleet sim_rig)
receiptd_tests(printer_tests printer printer)
receiptd_tests(transport_tests transport transport)
receiptd_tests(runtime_tests runtime commands)
target_link_options(transport_tests PRIVATE -Wl,--wrap=read)

target_compile_options(sim_rig PRIVATE -O1)
target_compile_options(simulate PRIVATE -O1)

add_custom_target(tests DEPENDS driver_tests queue_tests fleet_tests printer_tests transport_tests runtime_tests simulate)

# Time as a 32-bit system has them. Only `support/` can be built so, since the other folders need libraries.
if(CMAKE_SYSTEM_PROCESSOR STREQUAL "x86_64" AND NOT RECEIPTD_SANITIZE)
  add_executable(narrow_tests main.cpp narrow/time_test.cpp ../support/time.cpp)
  target_include_directories(narrow_tests PRIVATE ${PROJECT_SOURCE_DIR})
  target_compile_options(narrow_tests PRIVATE -m32 -O0)
  target_link_options(narrow_tests PRIVATE -m32 -Wl,--wrap=clock_gettime)
  target_link_libraries(narrow_tests PRIVATE doctest::doctest fmt::fmt-header-only)
  add_test(NAME narrow_tests COMMAND qemu-i386 $<TARGET_FILE:narrow_tests>)
endif()

add_executable(measure EXCLUDE_FROM_ALL bench/measure.cpp)
target_link_libraries(measure PRIVATE dialect config SQLite::SQLite3)

# scripts/fuzz builds these with libFuzzer. They are listed here for the linter.
file(GLOB fuzz_sources CONFIGURE_DEPENDS fuzz/*.cpp)
add_library(fuzz_sources OBJECT EXCLUDE_FROM_ALL ${fuzz_sources})
target_link_libraries(fuzz_sources PRIVATE recording discovery config)
set_target_properties(fuzz_sources PROPERTIES UNITY_BUILD OFF)
