#include "sim/exact/branching_rule.hpp"

#include <tuple>

namespace guardsim {

bool RulePosition::operator<(const RulePosition& other) const {
    if (const int order = state.compare(other.state); order != 0) return order < 0;
    if (request.index() != other.request.index()) return request.index() < other.request.index();
    if (const End* end = std::get_if<End>(&request)) {
        const End& rival = std::get<End>(other.request);
        return std::tie(end->verdict, end->retests_survived) <
               std::tie(rival.verdict, rival.retests_survived);
    }
    const auto fields = [](const RunPart& part) { return std::tie(part.index, part.level, part.strength); };
    return fields(std::get<RunPart>(request)) < fields(std::get<RunPart>(other.request));
}

std::optional<RulePosition> BranchingRule::start() {
    states_->start(batch_, Slots::only(0), {});
    return advance();
}

std::optional<RulePosition> BranchingRule::after(const RulePosition& position, const PartResult& part) {
    states_->restore(batch_.runs[0], position.state);
    batch_.runs[0].progress.reply.part = part;
    return advance();
}

std::optional<RulePosition> BranchingRule::advance() {
    agenda_.clear();
    states_->advance(batch_, Slots::only(0), agenda_);
    std::optional<std::string> state = states_->save(batch_.runs[0]);
    if (!state) return std::nullopt;
    if (const auto parts = agenda_.of<RunPart>().all(); !parts.empty())
        return RulePosition{std::move(*state), parts.front().request};
    if (const auto ends = agenda_.of<End>().all(); !ends.empty())
        return RulePosition{std::move(*state), ends.front().request};
    return std::nullopt;
}

}  // namespace guardsim
