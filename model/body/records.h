// Reading the arrays of the proxy's side data.
#pragma once

#include "model/bytes.h"
#include "model/side_data.h"

namespace dm {

/// `count` records that lie `stride` bytes apart, of which a later version may have made the stride larger.
template <class Record>
std::vector<Record> read_records(ByteSpan data, size_t offset, size_t count, size_t stride, int limit, const char* what)
{
    if (count > static_cast<size_t>(limit))
        fail_data(what, " has ", count, " entries, over the limit of ", limit);
    if (stride < sizeof(Record) || offset > data.size() || count > (data.size() - offset) / stride)
        fail_data(what, " is cut short or malformed");
    std::vector<Record> records(count);
    for (size_t index = 0; index < count; ++index)
        std::memcpy(&records[index], data.data() + offset + index * stride, sizeof(Record));
    return records;
}

inline std::string record_name(const char (&name)[DM_NAME_SIZE])
{
    return {name, strnlen(name, DM_NAME_SIZE)};
}

} // namespace dm
