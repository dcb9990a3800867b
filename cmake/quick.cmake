# The build type for a first look. It optimises only the code that goes over every dot.
target_compile_options(graphics PRIVATE -O1)
target_compile_options(receiptd PRIVATE -pipe)

# Folders that use the same templates are compiled as one unit, which needs less than 1 GB. No two folders of a unit
# share a namespace, so their private names cannot clash.
set(units "commands" "http port" "events printer spool" "rest epos ipp" "uplink transport" "config spooler queue"
          "support receipt" "profile grammar layout dialect emulator" "drivers recording formats")
set(nothing ${PROJECT_BINARY_DIR}/generated/nothing.cpp)
file(CONFIGURE OUTPUT ${nothing} CONTENT "")
set_target_properties(receiptd PROPERTIES UNITY_BUILD_MODE GROUP)
foreach(unit ${units})
  string(REPLACE " " ";" libraries ${unit})
  list(GET libraries 0 first)
  foreach(library ${libraries})
    get_target_property(sources ${library} SOURCES)
    set_target_properties(${library} PROPERTIES SOURCES ${nothing})
    set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${first})
    target_sources(receiptd PRIVATE ${sources})
  endforeach()
endforeach()
