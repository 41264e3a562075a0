#include "sim/tally/moments.hpp"

#include <algorithm>
#include <cmath>

namespace guardsim {

void Moments::add_batch(std::span<const double> values) {
    std::array<double, 4> sums{};
    double lowest = lowest_;
    double highest = highest_;
    for (const double x : values) {
        const double square = x * x;
        sums[0] += x;
        sums[1] += square;
        sums[2] += square * x;
        sums[3] += square * square;
        lowest = std::min(lowest, x);
        highest = std::max(highest, x);
    }
    for (std::size_t k = 0; k < sums.size(); ++k) powers_[k].add(sums[k]);
    count_ += values.size();
    lowest_ = lowest;
    highest_ = highest;
}

void Moments::merge(const Moments& other) {
    for (std::size_t k = 0; k < powers_.size(); ++k) powers_[k].merge(other.powers_[k]);
    count_ += other.count_;
    lowest_ = std::min(lowest_, other.lowest_);
    highest_ = std::max(highest_, other.highest_);
}

void Moments::save(ByteWriter& writer) const {
    writer.count(count_);
    if (count_ == 0) return;
    for (const ExactSum& sum : powers_) sum.save(writer);
    writer.real(lowest_);
    writer.real(highest_);
}

void Moments::load(ByteReader& reader) {
    count_ = reader.count();
    if (count_ == 0) return;
    for (ExactSum& sum : powers_) sum.load(reader);
    lowest_ = reader.real();
    highest_ = reader.real();
}

Moments::Summary Moments::summarise() const {
    if (count_ == 0) return {};
    const auto n = static_cast<long double>(count_);
    const long double mean = powers_[0].value() / n;
    const long double m2 = powers_[1].value() / n;
    const long double m3 = powers_[2].value() / n;
    const long double m4 = powers_[3].value() / n;
    const auto root = [](long double x) { return static_cast<double>(std::sqrt(std::max(x, 0.0L))); };

    Summary summary;
    const bool constant = lowest_ == highest_;
    summary.mean.value = constant ? lowest_ : static_cast<double>(mean);
    summary.root_mean_square.value = root(m2);
    summary.largest = highest_;
    const long double extreme = std::max(-lowest_, highest_);
    summary.largest_share = m2 > 0 ? static_cast<double>(extreme * extreme / (m2 * n)) : 0;
    if (count_ == 1) return summary;
    if (constant) {
        summary.mean.mcse = summary.sd.value = summary.sd.mcse = summary.root_mean_square.mcse = 0;
        return summary;
    }

    // The errors of the two roots are by the delta method, with no assumption of normality.
    const long double variance = m2 - mean * mean;
    const long double fourth = m4 - 4 * mean * m3 + 6 * mean * mean * m2 - 3 * mean * mean * mean * mean;
    summary.mean.mcse = root(variance / (n - 1));
    summary.sd = {root(variance * n / (n - 1)),
                  variance > 0 ? root((fourth - variance * variance) / (4 * n * variance)) : 0};
    summary.root_mean_square.mcse = root((m4 - m2 * m2) / (4 * n * m2));
    return summary;
}

Figure share_of(std::uint64_t count, std::uint64_t total) {
    if (total == 0) return {};
    const double share = static_cast<double>(count) / static_cast<double>(total);
    return {share, std::sqrt(share * (1 - share) / static_cast<double>(total))};
}

}  // namespace guardsim
