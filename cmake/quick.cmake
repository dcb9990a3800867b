# The build type for a first look. It optimises only the code that goes over every dot, and the rest shares one reading
# of the standard library's headers.
get_directory_property(targets BUILDSYSTEM_TARGETS)
list(REMOVE_ITEM targets asio graphics grammar profile receiptd-image support)
target_compile_options(graphics PRIVATE -O1)
target_precompile_headers(grammar PRIVATE <algorithm> <array> <charconv> <chrono> <cmath> <condition_variable> <deque>
  <filesystem> <functional> <list> <map> <memory> <mutex> <optional> <regex> <set> <span> <sstream> <string> <thread>
  <unordered_map> <variant> <vector>)
foreach(target ${targets})
  target_precompile_headers(${target} REUSE_FROM grammar)
endforeach()
