#include "model/motion/asset.h"

#include "model/text_file.h"

#include <filesystem>
#include <fstream>

namespace dm {
namespace {

std::optional<Bytes> read_regular_file(const std::filesystem::path& path, std::error_code& error)
{
    const uintmax_t size = std::filesystem::file_size(path, error);
    if (error)
        return std::nullopt;
    Bytes bytes(size);
    if (std::ifstream(path, std::ios::binary).read(reinterpret_cast<char*>(bytes.data()), std::ssize(bytes)))
        return bytes;
    error.assign(errno, std::generic_category());
    return std::nullopt;
}

} // namespace

Asset Asset::from_path(const std::string& path)
{
    std::error_code error;
    std::optional<Bytes> bytes = read_regular_file(path, error);
    if (!bytes)
        fail_usage("cannot read ", path, ": ", error.message());
    return {path, std::move(*bytes), [folder = std::filesystem::path(path).parent_path()](const std::string& file) {
                std::error_code ignored;
                return read_regular_file(folder / file, ignored);
            }};
}

std::string Asset::extension() const
{
    return lower_case(std::filesystem::path(name).extension().string());
}

} // namespace dm
