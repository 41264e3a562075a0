#include "scenarios/sweep.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

#include "scenarios/key_paths.hpp"
#include "scenarios/words.hpp"
#include "sim/input_error.hpp"
#include "sim/size_limits.hpp"

namespace guardsim {
namespace {

void gather_axes(const Node& node, const std::string& key, std::vector<Node>& axes) {
    const auto is_container = [](const Node& item) {
        return item.is(Node::Type::table) || item.is(Node::Type::array);
    };
    if (node.is(Node::Type::table) &&
        (key.empty() || (!node.items.empty() && std::ranges::all_of(node.items, is_container)))) {
        for (const Node& item : node.items)
            gather_axes(item, key.empty() ? item.key : key + "." + item.key, axes);
    } else {
        axes.push_back(node);
        axes.back().key = key;
    }
}

std::string too_many_points() {
    return fmt::format("the sweep has more than the limit of {} points", size_limit::sweep_points);
}

/// One end of a range, before it is known what the key takes it for.
struct RangeEnd {
    double value;
    std::string symbol;  // of its unit; empty for a bare number
};

RangeEnd range_end(Section& range, std::string_view key, const Axis& axis) {
    const Node& value = range.node(key);
    const LevelUnit& unit = range.reading().unit;
    if (value.is(Node::Type::text) && axis.key != "rig.mass") {  // whose bare numbers are kg in any study
        try {
            const auto [number, kind] = parse_scale_value(value.text, unit);
            if (kind == ScaleValue::Kind::ratio) return {number, "%"};
            if (kind == ScaleValue::Kind::level && !is_bare_number(trimmed(value.text)))
                return {number, unit.symbol};
        } catch (const InputError&) {  // NOLINT(bugprone-empty-catch): it may be a mass or an angle
        }
    }
    const auto [number, dimension] = range.quantity_of(value, key, Dimension::none, Sign::any);
    return {number, dimension == Dimension::none ? "" : std::string(base_unit(dimension))};
}

std::vector<Node> range_values(Section range, Axis& axis) {
    constexpr std::array<std::string_view, 2> spacings{"linear", "log"};
    const RangeEnd from = range_end(range, "from", axis);
    const RangeEnd to = range_end(range, "to", axis);
    const std::int64_t points = range.integer("points", 1, INT64_MAX);
    if (static_cast<std::size_t>(points) > size_limit::sweep_points)
        range.refuse("points", too_many_points());
    axis.logarithmic = range.has("spacing") && range.choice("spacing", spacings) == 1;
    range.finish();
    const std::string& symbol = from.symbol.empty() ? to.symbol : from.symbol;
    if (!to.symbol.empty() && to.symbol != symbol) range.refuse("to", "has another kind of unit than from");
    if (axis.logarithmic && std::min(from.value, to.value) <= 0)
        range.refuse(from.value > 0 ? "to" : "from", "must be above zero for log spacing");
    if (points == 1 && from.value != to.value)
        range.refuse("points", "must be at least 2 to reach from one end to the other");

    std::vector<Node> values;
    values.reserve(points);
    for (std::int64_t i = 0; i < points; ++i) {
        const double t = points > 1 ? static_cast<double>(i) / static_cast<double>(points - 1) : 0;
        double value = axis.logarithmic ? from.value * std::pow(to.value / from.value, t)
                                        : std::lerp(from.value, to.value, t);
        // Twelve digits, so that 0.3 is 0.3 and can be selected by that number.
        if (!axis.logarithmic && std::abs(value) < 1e-13 * std::abs(to.value - from.value)) value = 0;
        value = i == 0            ? from.value
                : i == points - 1 ? to.value
                                  : parse_quantity(fmt::format("{:.12g}", value)).value;
        // A bare end borrows the other's unit only in a study in joules. Otherwise it stays bare, and the
        // axis is refused if its key then takes it for another kind of value.
        const bool is_bare_end = (i == 0 && from.symbol.empty()) || (i == points - 1 && to.symbol.empty());
        const bool stays_bare = is_bare_end && (symbol == "%" || range.reading().unit.symbol != "J");
        values.push_back(symbol.empty() || stays_bare ? Node::of_real(value)
                         : symbol == "%"              ? Node::of_text(fmt::format("{:.15g}%", 100 * value))
                                                      : Node::of_text(fmt::format("{} {}", value, symbol)));
        values.back().line = range.table()->line;
    }
    return values;
}

}  // namespace

void flatten_sweep(Node& root) {
    Node* sweep = root.find("sweep");
    if (sweep == nullptr || !sweep->is(Node::Type::table)) return;
    std::vector<Node> axes;
    gather_axes(*sweep, "", axes);
    std::ranges::stable_sort(axes, {}, &Node::line);
    sweep->items = std::move(axes);
}

Sweep::Sweep(Node& root, const Reading& reading) {
    const Node* const written = Section(reading, &root, "").subsection("sweep").table();
    if (written == nullptr) return;
    const Node table = *written;  // `root` is about to change
    Section sweep(reading, &table, "sweep");
    std::set<std::string> swept;
    for (const Node& entry : table.items) {
        const std::string& key = entry.key;
        if (axes_.size() == size_limit::sweep_axes)
            sweep.refuse(key,
                         fmt::format("the sweep has more than the limit of {} axes", size_limit::sweep_axes));
        const std::vector<std::string> tables{"guard", "guards", "requirement", "rig", "plans"};
        const std::string first = key.substr(0, key.find('.'));
        if (first == key || std::ranges::find(tables, first) == tables.end()) {
            sweep.refuse(
                key, "a swept key starts with its table, as \"guard.sd\" does; " + suggestion(first, tables));
        }
        const std::size_t table_end = key.find('.', first.size() + 1);
        const bool is_setting = first == "plans" && table_end != std::string::npos &&
                                key.substr(table_end).starts_with(".settings.");
        if (std::ranges::count(key, '.') != (is_setting ? 3 : first.ends_with('s') ? 2 : 1))
            sweep.refuse(key, "this is not a key that can be swept");
        Axis& axis = axes_.emplace_back();
        axis.key = key;
        if (entry.is(Node::Type::table)) {
            values_.push_back(range_values(sweep.subsection(key), axis));
        } else {
            const std::span<const Node> items = sweep.list(key);
            values_.emplace_back(items.begin(), items.end());
        }
        for (Node& value : values_.back()) {
            if (value.is(Node::Type::table) || value.is(Node::Type::array))
                sweep.refuse_value(value, key, "only numbers and distributions can be swept");
            value.axis = static_cast<int>(axes_.size() - 1);
        }
        axis.values.resize(values_.back().size());
        if (point_count(axes_) > size_limit::sweep_points) sweep.refuse(key, too_many_points());
        try {
            for (const std::string& plain : expand_key(root, key)) {
                if (swept.contains(synonym_path(plain)) || !swept.insert(plain).second)
                    throw InputError(fmt::format("{} is already swept", plain));
                set_key(root, plain, values_.back().front());
            }
        } catch (const InputError& error) {
            sweep.refuse(key, error.what());
        }
    }
}

std::vector<const Node*> Sweep::values_at(std::size_t point) const {
    std::vector<const Node*> values(axes_.size());
    for (std::size_t a = 0; a < axes_.size(); ++a) values[a] = &values_[a][index_on(axes_, a, point)];
    return values;
}

std::string Sweep::describe(std::size_t point) const {
    std::string text;
    for (const Node* value : values_at(point))
        text +=
            fmt::format("{}{} = {}", text.empty() ? "" : ", ", axes_[value->axis].key, write_value(*value));
    return text;
}

void Sweep::settle_units(const std::vector<AxisUse>& uses, const Reading& reading) {
    const Section sweep(reading, nullptr, "sweep");
    for (std::size_t a = 0; a < axes_.size(); ++a) {
        Axis& axis = axes_[a];
        const auto number_and_units = [&](const Node& value) -> std::pair<double, std::string> {
            if (uses[a].on_scale) {
                const ScaleValue read = sweep.scale_value_of(value, axis.key, Sign::any);
                return {read.value, read.units(reading.unit)};
            }
            const Quantity read = sweep.quantity_of(value, axis.key, uses[a].bare, Sign::any);
            return {read.value,
                    std::string(axis.key.ends_with("shots") ? "shots" : base_unit(read.dimension))};
        };
        const bool of_words = !axis.is_setting() && axis.key.ends_with(".distribution");
        axis.values.clear();
        std::set<std::pair<double, std::string>> seen;
        for (const Node& value : values_[a]) {
            const auto [number, units] =
                of_words ? std::pair{0.0, std::string("1")} : number_and_units(value);
            const std::string word = of_words ? lower_case(trimmed(value.text)) : "";
            if (!seen.empty() && units != axis.units)
                sweep.refuse_value(value, axis.key, "one axis cannot mix kinds of unit");
            if (!seen.emplace(number, word).second)
                sweep.refuse_value(value, axis.key, "this value comes twice");
            axis.units = units;
            if (of_words) {
                axis.words.push_back(word);
            } else {
                axis.values.push_back(number);
            }
        }
    }
}

}  // namespace guardsim
