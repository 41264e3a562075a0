#include "output/rounding.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace guardsim {

std::string with_decimals(double value, int decimals) {
    if (std::isnan(value)) return "";
    if (std::abs(value) >= 1e9) return fmt::format("{:.2g}", value);
    const double unit = std::pow(10.0, -std::max(decimals, -9));
    const double rounded = decimals < 0 ? std::round(value / unit) * unit : value;
    const std::string text = fmt::format("{:.{}f}", rounded, std::max(decimals, 0));
    return text.starts_with('-') && text.find_first_of("123456789") == std::string::npos ? text.substr(1)
                                                                                         : text;
}

int decimals_for(double mcse, int most) {
    if (!(mcse > 0)) return most;
    return std::min(most, static_cast<int>(std::clamp(-std::floor(std::log10(mcse)), -9.0, 15.0)));
}

int decimals_for_digits(double size, int digits) {
    if (!(std::abs(size) > 0) || std::isinf(size)) return digits - 1;
    return std::clamp(digits - 1 - static_cast<int>(std::floor(std::log10(std::abs(size)))), 0, 15);
}

int percent_decimals(std::int64_t replications) {
    return std::max(decimals_for(50 / std::sqrt(static_cast<double>(replications)), 4), 0);
}

std::string as_percent(double probability, int decimals) {
    const double percent = 100 * probability;
    const double unit = std::pow(10.0, -decimals);
    if (percent > 0 && percent <= unit / 2) return "<" + with_decimals(unit, decimals);
    if (percent < 100 && percent >= 100 - unit / 2) return ">" + with_decimals(100 - unit, decimals);
    return with_decimals(percent, decimals);
}

std::string with_commas(std::int64_t count) {
    std::string text = std::to_string(count);
    for (std::ptrdiff_t at = std::ssize(text) - 3; at > 0; at -= 3) text.insert(at, ",");
    return text;
}

}  // namespace guardsim
