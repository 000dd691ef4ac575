// A tiny addon, safe on any processor, that exports the name of the best level that the loader may pick.
#include <node_api.h>

#include "level.hpp"

NAPI_MODULE_INIT() {
  napi_value level = nullptr;
  napi_create_string_utf8(env, sympatry::bestCpuLevel(), NAPI_AUTO_LENGTH, &level);
  napi_set_named_property(env, exports, "level", level);
  return exports;
}
