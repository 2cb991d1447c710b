// Usage: fuzz_stream_seeds CORPUS MOVIE...
// Turns each Matroska file into a first input for its decoder, and one for the side data.

#include "avcodec/common/chunk.h"
#include "tests/support/stored_stream.h"

#include <fstream>

namespace dm::test {
namespace {

void write_seed(const std::filesystem::path& path, const Bytes& seed)
{
    std::filesystem::create_directories(path.parent_path());
    std::ofstream(path, std::ios::binary).write(reinterpret_cast<const char*>(seed.data()), std::ssize(seed));
}

void write_seeds(const std::filesystem::path& corpus, const std::filesystem::path& movie)
{
    const StoredStream stream(movie);
    Bytes chunks{0};
    for (const Bytes& packet : stream.packets) {
        for (const Chunk& chunk : read_chunks(packet)) {
            chunks.push_back(chunk.type);
            ByteWriter(chunks).block(chunk.payload);
        }
        chunks.push_back(0);
    }
    write_seed(corpus / stream.codec / movie.stem(), chunks);

    const std::unique_ptr<OwnedFrame> frame = decode(*make_decoder(stream.codec, {}), stream.packets.at(0));
    Bytes side_data;
    for (const DMSideData kind : {DM_SIDE_RIG, DM_SIDE_POSE, DM_SIDE_MODEL})
        ByteWriter(side_data).block(frame->frame().side_data(kind));
    write_seed(corpus / "side_data" / movie.stem(), side_data);
}

} // namespace
} // namespace dm::test

int main(int count, char** arguments) // NOLINT(bugprone-exception-escape): its message is the report
{
    for (int index = 2; index < count; ++index)
        dm::test::write_seeds(arguments[1], arguments[index]);
}
