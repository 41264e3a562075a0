// Replications that advance in step, and their requests sorted by kind, so that each kind is answered at
// once.
#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <tuple>

#include "sim/plan/progress.hpp"
#include "sim/precondition.hpp"

namespace guardsim {

/// Replications are simulated in batches of this many, which always start at a multiple of it.
constexpr std::size_t batch_size = 64;

/// One replication of one plan, while it runs.
struct Run {
    Progress progress;
    std::size_t place = 0;  // among this plan's runs, which for a part may be only some of the batch
    std::size_t slot = 0;   // its replication's place in the batch
    double strength = 1;    // the factor on all resistances
    int part_shots = 0;
    int closed_panels = 0;  // its parts', and its own before `panel_origin`
    int panel_origin = 0;   // the shot from which panels are counted off
    bool part_stop_unmet = false;
};

/// At most one item a replication. It never allocates.
template <class Item>
class BatchList {
public:
    bool empty() const { return size_ == 0; }
    std::span<Item> all() { return {items_.data(), size_}; }
    void clear() { size_ = 0; }

    void add(const Item& item) { append() = item; }
    /// A new last item, for the caller to fill.
    Item& append() {
        GUARDSIM_EXPECT(size_ < batch_size);
        return items_[size_++];
    }
    /// The items, which stay valid until the next one is added, and leaves the list empty.
    std::span<Item> take() {
        const std::span<Item> taken = all();
        clear();
        return taken;
    }

private:
    std::array<Item, batch_size> items_{};
    std::size_t size_ = 0;
};

template <class Kind>
struct Asked {
    Run* run;
    Kind request;
};

template <class Variant>
class AgendaOf;

template <class... Kinds>
class AgendaOf<std::variant<Kinds...>> {
public:
    template <class Kind>
    BatchList<Asked<Kind>>& of() {
        return std::get<BatchList<Asked<Kind>>>(lists_);
    }
    void add(Run& run, const Request& request) {
        std::visit(
            [&]<class Kind>(const Kind& kind) {
                // Filled in place: copying a temporary reads across its fresh writes, which stalls the
                // processor.
                Asked<Kind>& asked = this->template of<Kind>().append();
                asked.run = &run;
                asked.request = kind;
            },
            request);
    }
    void clear() { (of<Kinds>().clear(), ...); }

private:
    std::tuple<BatchList<Asked<Kinds>>...> lists_;
};

/// The requests that await an answer.
using Agenda = AgendaOf<Request>;

}  // namespace guardsim
