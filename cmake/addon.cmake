# sympatry_add_addon(name sources...) makes name.node. The headers come from two npm packages, not from Node.
if(NOT NODE_API_HEADERS OR NOT NODE_ADDON_API)
  message(FATAL_ERROR "Build with `npm run build`, which tells CMake where the Node-API headers are.")
endif()
file(TO_CMAKE_PATH "${NODE_API_HEADERS}" NODE_API_HEADERS)
file(TO_CMAKE_PATH "${NODE_ADDON_API}" NODE_ADDON_API)

add_library(node-api INTERFACE)
target_include_directories(node-api SYSTEM INTERFACE ${NODE_API_HEADERS}/include ${NODE_ADDON_API})
target_compile_definitions(node-api INTERFACE NAPI_VERSION=8 NAPI_CPP_EXCEPTIONS NODE_ADDON_API_DISABLE_DEPRECATED
                                              NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS)

if(WIN32)
  # An import library would tie the addon to a host named node.exe. So we fill the import table ourselves, from
  # whatever program loads us. (MinGW's delay-load stubs would do, but they clobber floating-point arguments.)
  file(STRINGS ${NODE_API_HEADERS}/def/node_api.def functions REGEX "^(napi|node_api)_")
  list(TRANSFORM functions REPLACE "^([a-z0-9_]+).*$" "FROM_HOST(\\1)")
  list(JOIN functions "\n" functions)
  configure_file(${CMAKE_CURRENT_LIST_DIR}/host-imports.cpp.in host-imports.cpp @ONLY)
  set(addon_support ${CMAKE_BINARY_DIR}/host-imports.cpp)
  target_link_options(node-api INTERFACE -Wl,--exclude-all-symbols)
elseif(APPLE)
  target_link_options(node-api INTERFACE "LINKER:-undefined,dynamic_lookup")
else()
  # Two levels, or the host's own C++ runtime, must never lend each other code.
  target_link_options(node-api INTERFACE -Wl,--version-script=${CMAKE_CURRENT_LIST_DIR}/exports.map)
endif()

if(SYMPATRY_PORTABLE AND NOT APPLE)
  target_link_options(node-api INTERFACE -static-libstdc++ -static-libgcc -Wl,--gc-sections -s)
endif()

function(sympatry_add_addon name)
  add_library(${name} MODULE ${ARGN} ${addon_support})
  set_target_properties(${name} PROPERTIES PREFIX "" SUFFIX ".node" LIBRARY_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR})
  target_link_libraries(${name} PRIVATE node-api)
endfunction()
