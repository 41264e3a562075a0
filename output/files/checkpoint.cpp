#include "output/files/checkpoint.hpp"

#include <fmt/format.h>

#include <fstream>
#include <sstream>

#include "output/files/safe_file.hpp"
#include "output/results.hpp"
#include "sim/random.hpp"
#include "sim/tally/bytes.hpp"

namespace guardsim {
namespace {

constexpr std::string_view magic = "guardsim checkpoint\n";
constexpr std::size_t checksum_size = 8;

void write_figures(ByteWriter& writer, const std::vector<Figure>& figures) {
    writer.count(figures.size());
    for (const Figure& figure : figures) {
        for (const double value : {figure.value, figure.mcse, figure.exact}) writer.real(value);
    }
}

std::vector<Figure> read_figures(ByteReader& reader, std::size_t most) {
    std::vector<Figure> figures(reader.count(most));
    for (Figure& figure : figures) figure = {reader.real(), reader.real(), reader.real()};
    return figures;
}

}  // namespace

Checkpoint::Checkpoint(const std::filesystem::path& output, const std::string& scenario, const Shard& shard)
    : output_(output),
      path_(output.string() + ".checkpoint"),
      identity_(fmt::format("{} {}/{}\n{}", program_version(), shard.index, shard.count, scenario)) {}

void Checkpoint::save(const StudyState& state, const std::string& arithmetic) const {
    std::string bytes(magic);
    ByteWriter writer(bytes);
    writer.text(identity_);
    writer.text(arithmetic);
    writer.count(state.cell);
    writer.integer(state.replications_done);
    writer.text(state.open_tally);
    write_figures(writer, state.open_figures);
    write_figures(writer, state.figures);
    writer.text(state.tallies);
    writer.word(hash_text(bytes));
    write_whole(path_, bytes, Existing::replace, output_);  // as private as the result that it will replace
}

Checkpoint::Found Checkpoint::load(StudyState& state, std::string& arithmetic) const {
    const std::ifstream file(path_, std::ios::binary);
    if (!file) return Found::nothing;
    std::ostringstream content;
    content << file.rdbuf();
    const std::string_view bytes = content.view();
    if (bytes.size() < magic.size() + checksum_size || !bytes.starts_with(magic)) return Found::damaged;
    const std::string_view body = bytes.substr(0, bytes.size() - checksum_size);
    if (ByteReader(bytes.substr(body.size())).word() != hash_text(body)) return Found::damaged;

    ByteReader reader(body.substr(magic.size()));
    if (reader.text() != identity_) return Found::foreign;
    arithmetic = reader.text();
    state.cell = reader.count();
    state.replications_done = reader.integer();
    state.open_tally = reader.text();
    state.open_figures = read_figures(reader, body.size());
    state.figures = read_figures(reader, body.size());
    state.tallies = reader.text();
    return Found::ours;
}

void Checkpoint::remove() const {
    std::error_code ignored;
    std::filesystem::remove(path_, ignored);
    remove_temporaries(path_);
}

}  // namespace guardsim
