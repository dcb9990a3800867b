cmake_minimum_required(VERSION 3.25)
project(receiptd VERSION 0.1.0 LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2")

option(RECEIPTD_TESTS "Build the tests" OFF)
option(RECEIPTD_WERROR "Treat compiler warnings as errors" OFF)
set(RECEIPTD_SANITIZE "" CACHE STRING "Sanitizers, such as address,undefined or thread")

add_compile_options(-Wall -Wextra -Wno-missing-field-initializers $<$<BOOL:${RECEIPTD_WERROR}>:-Werror>)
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
receiptd_library(support PkgConfig::icu OpenSSL::Crypto fmt::fmt nlohmann_json::nlohmann_json)
receiptd_library(drivers/profile support)
receiptd_library(drivers/graphics support PkgConfig::pango PNG::PNG JPEG::JPEG ${ZINT_LIBRARY})
receiptd_library(drivers/receipt support Boost::headers)
receiptd_library(drivers/layout receipt profile graphics)
receiptd_library(drivers/dialect layout)
receiptd_library(drivers/emulator profile graphics)
receiptd_library(drivers/transport emulator asio PkgConfig::udev)
receiptd_library(queue support SQLite::SQLite3 Threads::Threads)
receiptd_library(config profile transport PkgConfig::toml nlohmann_json::nlohmann_json)
receiptd_library(api queue receipt config asio OpenSSL::SSL spdlog::spdlog PkgConfig::prometheus)
receiptd_library(daemon/fleet api dialect)
receiptd_library(daemon/uplink api PkgConfig::nats nlohmann_json::nlohmann_json)
receiptd_library(daemon/commands fleet uplink PkgConfig::systemd)

file(GLOB profile_files CONFIGURE_DEPENDS config/profiles/*.toml)
receiptd_embed(config builtin_profiles ${profile_files})
file(GLOB dashboard_files CONFIGURE_DEPENDS api/dashboard/*.html api/dashboard/*.css api/dashboard/*.js
     api/dashboard/*.svg)
receiptd_embed(api web_files ${dashboard_files} ${PROJECT_SOURCE_DIR}/openapi.yaml)

add_executable(receiptd daemon/main.cpp)
target_link_libraries(receiptd PRIVATE commands)
target_compile_definitions(receiptd PRIVATE RECEIPTD_VERSION="${PROJECT_VERSION}")
include(cmake/install.cmake)

if(RECEIPTD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
