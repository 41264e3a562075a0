// A value's bin is read off the bits of 1 + |value|/scale: the exponent, and the first nine of the mantissa.
#include "sim/tally/histogram.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace guardsim {
namespace {

constexpr std::uint64_t bits_of_one = std::bit_cast<std::uint64_t>(1.0);
constexpr int bin_shift = 52 - 9;
constexpr int place_shift = bin_shift - 16;
constexpr double beyond = 0x1p128;  // this many scales, or more, count as infinite
constexpr std::uint64_t last_bin = (std::bit_cast<std::uint64_t>(beyond) - bits_of_one) >> bin_shift;

}  // namespace

void Histogram::Bin::merge(const Bin& other) {
    count += other.count;
    nearest = std::min(nearest, other.nearest);
    farthest = std::max(farthest, other.farthest);
}

inline void Histogram::add_to(std::size_t side, std::size_t index, const Bin& bin) {
    std::vector<Page>& pages = sides_[side];
    if (index / page_size >= pages.size()) pages.resize(index / page_size + 1);
    Page& page = pages[index / page_size];
    if (page.bins.empty()) page.bins.resize(page_size);
    page.bins[index % page_size].merge(bin);
    page.count += bin.count;
    counts_[side] += bin.count;
}

void Histogram::add(double value) {
    const auto bits =
        std::bit_cast<std::uint64_t>(std::min(1 + std::abs(value) / scale_, beyond)) - bits_of_one;
    const auto place = static_cast<std::uint16_t>(bits >> place_shift);
    add_to(std::signbit(value) ? 1 : 0, bits >> bin_shift, {1, place, place});
}

template <class Visit>
void Histogram::for_each_bin(Visit visit) const {
    for (std::size_t side = 0; side < 2; ++side) {
        for (std::size_t page = 0; page < sides_[side].size(); ++page) {
            const std::vector<Bin>& bins = sides_[side][page].bins;
            for (std::size_t i = 0; i < bins.size(); ++i) {
                if (bins[i].count > 0) visit(side, page * page_size + i, bins[i]);
            }
        }
    }
}

void Histogram::merge(const Histogram& other) {
    other.for_each_bin(
        [this](std::size_t side, std::size_t index, const Bin& bin) { add_to(side, index, bin); });
}

void Histogram::save(ByteWriter& writer) const {
    writer.real(scale_);
    std::size_t previous = 0;
    for_each_bin([&](std::size_t side, std::size_t index, const Bin& bin) {
        const std::size_t key = side * (last_bin + 1) + index + 1;
        writer.count(key - previous);
        writer.count(bin.count);
        writer.count(bin.nearest);
        if (bin.count > 1) writer.count(bin.farthest);
        previous = key;
    });
    writer.count(0);
}

void Histogram::load(ByteReader& reader) {
    *this = Histogram(reader.real());
    std::size_t key = 0;
    while (const std::size_t gap = reader.count(2 * (last_bin + 1) - key)) {
        key += gap;
        Bin bin;
        bin.count = reader.count();
        bin.nearest = static_cast<std::uint16_t>(reader.count(UINT16_MAX));
        bin.farthest = bin.count > 1 ? static_cast<std::uint16_t>(reader.count(UINT16_MAX)) : bin.nearest;
        add_to((key - 1) / (last_bin + 1), (key - 1) % (last_bin + 1), bin);
    }
}

double Histogram::at_rank(std::uint64_t rank) const {
    const bool negative = rank <= counts_[1];
    std::uint64_t left = negative ? counts_[1] - rank : rank - counts_[1] - 1;  // values nearer to zero
    const std::vector<Page>& pages = sides_[negative ? 1 : 0];
    std::size_t page = 0;
    for (; left >= pages[page].count; ++page) left -= pages[page].count;
    std::size_t i = 0;
    for (; left >= pages[page].bins[i].count; ++i) left -= pages[page].bins[i].count;

    const Bin& bin = pages[page].bins[i];
    const std::uint64_t index = page * page_size + i;
    const double along = bin.count > 1 ? static_cast<double>(left) / static_cast<double>(bin.count - 1) : 0;
    const auto place = static_cast<std::uint64_t>(
        std::ldexp(bin.nearest + along * (bin.farthest - bin.nearest), place_shift));
    const double size =
        index == last_bin ? infinity
                          : scale_ * (std::bit_cast<double>(bits_of_one + (index << bin_shift) + place) - 1);
    return negative ? -size : size;
}

Figure Histogram::quantile(double probability) const {
    const auto n = static_cast<double>(counts_[0] + counts_[1]);
    if (n == 0) return {};
    const auto at = [&](double rank) {
        return at_rank(static_cast<std::uint64_t>(std::clamp(std::ceil(rank), 1.0, n)));
    };
    const double value = at(n * probability);
    if (n == 1) return {value};
    // Another run would report the value of a rank that is normal about this one. Dividing by the same sum
    // over z makes up for the tails that are left out.
    constexpr int nodes_a_side = 24;
    constexpr double node_width = 3.0 / nodes_a_side;
    const double rank_sd = std::sqrt(n * probability * (1 - probability));
    double squares = 0;
    double z_squares = 0;
    for (int node = -nodes_a_side; node < nodes_a_side; ++node) {
        const double z = (node + 0.5) * node_width;
        const double other = at(n * probability + z * rank_sd);
        const double weight = normal_pdf(z);
        if (other != value) squares += weight * (other - value) * (other - value);
        z_squares += weight * z * z;
    }
    return {value, std::isinf(value) && squares == 0 ? no_value : std::sqrt(squares / z_squares)};
}

}  // namespace guardsim
