#pragma once

#include "output/design_tables.hpp"
#include "output/report/page.hpp"

namespace guardsim::report {

/// It simulates the plans further, for their curves. `command` holds the words that were typed.
Page design_page(const DesignAnswer& answer, const std::vector<std::string>& command);

}  // namespace guardsim::report
