cmake_minimum_required(VERSION 3.25)
project(receiptd VERSION 0.2.0 LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2")

# Most of the time goes into library headers, which each folder then reads only once.
option(CMAKE_UNITY_BUILD "Compile each folder as one unit" ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)

option(RECEIPTD_TESTS "Build the tests" OFF)
option(RECEIPTD_WERROR "Treat compiler warnings as errors" OFF)
set(RECEIPTD_SANITIZE "" CACHE STRING "Sanitizers, such as address,undefined or thread")

add_compile_options(-Wall -Wextra -Werror=switch -Wno-missing-field-initializers
                    $<$<BOOL:${RECEIPTD_WERROR}>:-Werror>)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  # GCC 12 raises these inside std::string and std::optional for correct code.
  add_compile_options(-Wno-restrict -Wno-maybe-uninitialized)
endif()
if(RECEIPTD_SANITIZE)
  add_compile_options(-fsanitize=${RECEIPTD_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer -g1)
  # This check opens a pipe, so it reports sound objects in the test that runs out of descriptors.
  add_compile_options(-fno-sanitize=vptr)
  add_link_options(-fsanitize=${RECEIPTD_SANITIZE})
endif()

include(GNUInstallDirs)
include(cmake/dependencies.cmake)
include(cmake/functions.cmake)

# One library a folder, linked only to what it may use.
receiptd_library(support asio PkgConfig::icu OpenSSL::Crypto fmt::fmt nlohmann_json::nlohmann_json)
receiptd_library(drivers/profile support)
receiptd_library(drivers/graphics support PkgConfig::pango PNG::PNG JPEG::JPEG ${ZINT_LIBRARY})
receiptd_library(drivers/receipt support Boost::headers)
receiptd_library(drivers/layout receipt profile graphics)
receiptd_library(drivers/grammar profile)
receiptd_library(drivers/dialect layout grammar)
receiptd_library(drivers/emulator grammar graphics)
# The table of dialects, with every folder under drivers/dialect/.
receiptd_library(drivers dialect emulator)
file(GLOB dialect_sources CONFIGURE_DEPENDS drivers/dialect/*/*.cpp)
target_sources(drivers PRIVATE ${dialect_sources})
receiptd_library(drivers/recording drivers ZLIB::ZLIB)
receiptd_library(drivers/formats recording ${CUPS_LIBRARY})
receiptd_library(drivers/transport emulator PkgConfig::udev OpenSSL::SSL)
receiptd_library(drivers/discovery transport ${SNMP_LIBRARY} resolv)
receiptd_library(queue support SQLite::SQLite3 Threads::Threads)
receiptd_library(config profile transport PkgConfig::toml nlohmann_json::nlohmann_json)
target_link_libraries(config PRIVATE drivers)
add_library(spooler STATIC api/origin.cpp)
target_link_libraries(spooler PUBLIC queue config formats)
receiptd_library(api/http spooler OpenSSL::SSL ZLIB::ZLIB)
receiptd_library(api/events http spooler spdlog::spdlog PkgConfig::prometheus)
receiptd_library(api/rest events receipt graphics)
receiptd_library(api/port http recording spdlog::spdlog)
receiptd_library(api/epos events recording EXPAT::EXPAT)
receiptd_library(api/ipp http spdlog::spdlog ${CUPS_LIBRARY} PkgConfig::avahi)
receiptd_library(daemon/printer queue config formats dialect spdlog::spdlog)
receiptd_library(daemon/spool printer spooler)
receiptd_library(daemon/uplink spooler receipt spdlog::spdlog PkgConfig::nats)
receiptd_library(daemon/commands spool rest port epos ipp uplink discovery PkgConfig::systemd)

file(GLOB profile_files CONFIGURE_DEPENDS config/profiles/*.toml)
receiptd_embed(config builtin_profiles ${profile_files})
file(GLOB dashboard_files CONFIGURE_DEPENDS api/dashboard/*.html api/dashboard/*.css api/dashboard/*.js
     api/dashboard/*.svg)
receiptd_embed(rest web_files ${dashboard_files} ${PROJECT_SOURCE_DIR}/openapi.yaml
               ${PROJECT_SOURCE_DIR}/client/receiptd.js)

# A program of its own, so that the daemon loads none of these libraries. support/child.cpp knows where to find it.
add_executable(receiptd-image converters/image.cpp converters/process.cpp)
target_include_directories(receiptd-image PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(receiptd-image PRIVATE PkgConfig::image_formats PkgConfig::seccomp)
set_target_properties(receiptd-image PROPERTIES RUNTIME_OUTPUT_DIRECTORY libexec/receiptd)
# A sanitizer cannot live within its limits on memory and system calls.
target_compile_options(receiptd-image PRIVATE -fno-sanitize=all)
target_link_options(receiptd-image PRIVATE -fno-sanitize=all)

add_executable(receiptd daemon/main.cpp)
add_dependencies(receiptd receiptd-image)
target_link_libraries(receiptd PRIVATE commands)
target_compile_definitions(receiptd PRIVATE RECEIPTD_VERSION="${PROJECT_VERSION}")
include(cmake/install.cmake)
if(CMAKE_BUILD_TYPE STREQUAL "Quick")
  include(cmake/quick.cmake)
endif()

if(RECEIPTD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
