# sympatry_add_addon(name sources...) makes name.node, with the headers that cmake-js finds in node_modules.
add_library(node-api INTERFACE)
target_include_directories(node-api SYSTEM INTERFACE ${CMAKE_JS_INC})
target_compile_definitions(node-api INTERFACE NAPI_VERSION=8 NAPI_CPP_EXCEPTIONS NODE_ADDON_API_DISABLE_DEPRECATED
                                              NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS)

function(sympatry_add_addon name)
  add_library(${name} MODULE ${ARGN})
  set_target_properties(${name} PROPERTIES PREFIX "" SUFFIX ".node" LIBRARY_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR})
  target_link_libraries(${name} PRIVATE node-api)
endfunction()
