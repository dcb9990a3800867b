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

receiptd_tests(driver_tests drivers dialect emulator config rapidcheck ZXing z)
