// Tells CMake the best level of the machine that is building.
#include <cstdio>

#include "../binding/cpu/level.hpp"

int main() { return std::fputs(sympatry::bestCpuLevel(), stdout) < 0 ? 1 : 0; }
