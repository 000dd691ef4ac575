// A second linear predictor is that of a model of its own, whose draws have a suffix to their names.
#include "tests/joint/definition.hpp"
#include "tests/specs.hpp"

namespace sympatry::testing {

std::vector<Index> hurdlesOf(const Value& spec) {
  std::vector<Index> members;
  for (Index j = 0; const Value& each : spec["species"].list()) {
    if (each["family"].text().starts_with("hurdle_")) members.push_back(j);
    ++j;
  }
  return members;
}

std::optional<SecondModel> secondModelOf(const Value& spec) {
  if (spec.has("detection")) {
    return SecondModel{"Detection", Fields{{"species", spec["species"]},
                                           {"fixed", spec["detection"]["fixed"]},
                                           {"levels", Value::List{}}}};
  }
  if (!spec.has("presence")) return std::nullopt;
  const auto& all = spec["fixed"]["designs"].list();
  Value::List members;
  Value::List designs;
  for (const Index j : hurdlesOf(spec)) {
    members.push_back(species("probit"));
    designs.push_back(all[j % std::ssize(all)]);
  }
  Value fixed = with(spec["fixed"], {{"designs", designs}, {"prior", spec["presence"]["prior"]}});
  if (fixed.has("selection")) fixed = with(fixed, {{"selection", spec["presence"]["selection"]}});
  return SecondModel{"Presence", Fields{{"species", members}, {"fixed", fixed}, {"levels", spec["levels"]}}};
}

Draw SecondModel::viewOf(const Draw& whole) const {
  Draw draw = whole;
  for (const auto& [name, values] : whole) {
    const std::size_t at = name.find(suffix);
    if (at != std::string::npos) draw[std::string(name).erase(at, suffix.size())] = values;
  }
  return draw;
}

}  // namespace sympatry::testing
