#include "avformat/demuxer.h"

#include "avformat/reader.h"

struct DMDemuxer {
    DMDemuxer(const DMHost& raw_host, const dm::capture::Location& file, const dm::capture::Manifest& manifest,
              const DMDemuxerOptions& options)
        : host(raw_host), folder(raw_host.context, file, options.safe != 0),
          capture(manifest, folder, options.views ? options.views : "", options.threads,
                  [this](const std::string& message) { host.log(DM_LOG_WARNING, message); }),
          reader(capture, folder, host, options.threads)
    {
    }

    DMCaptureInfo describe()
    {
        const dm::capture::SourceInfo& timing = capture.timing();
        DMCaptureInfo info{0, {}, timing.frame_rate, timing.start, timing.end, timing.frame_count};
        for (const dm::capture::Stream& stream : capture.streams()) {
            const dm::Bytes& rig = first_rigs[info.stream_count] = capture.rig_at(stream, timing.start).to_side_data();
            info.streams[info.stream_count++] = {dm::capture::content_names[stream.rig.content], stream.type,
                                                 DMBytes{rig.data(), rig.size()}};
        }
        return info;
    }

    dm::Host host;
    dm::capture::Folder folder;
    dm::capture::Capture capture;
    dm::capture::Reader reader;
    dm::capture::PerContent<dm::Bytes> first_rigs;
};

int dm_is_manifest(DMBytes start)
{
    bool found = false;
    dm::Host().guard([&] { found = dm::capture::looks_like_manifest({start.data, start.size}); });
    return found;
}

int dm_demuxer_open(DMHost host, const char* url, DMFile* manifest, const DMDemuxerOptions* options,
                    DMDemuxer** demuxer, DMCaptureInfo* info)
{
    using namespace dm::capture;
    constexpr size_t max_manifest_size = size_t{4} << 20;
    return dm::Host(host).guard([&] {
        const Location file = Location::of_url(url);
        auto opened = std::make_unique<DMDemuxer>(
            host, file, parse_manifest(File::read_all(manifest, file.name, max_manifest_size), file.name), *options);
        *info = opened->describe();
        *demuxer = opened.release();
    });
}

int dm_demuxer_read(DMDemuxer* demuxer, unsigned wanted, DMDemuxedFrame* frame)
{
    return demuxer->host.guard([&] {
        if (std::optional<dm::capture::CaptureFrame> next = demuxer->reader.read(wanted))
            *frame = {next->picture.release(), next->stream, next->time, next->is_damaged};
    });
}

void dm_demuxer_seek(DMDemuxer* demuxer, int64_t time, int backward)
{
    demuxer->reader.seek(time, backward != 0);
}

void dm_demuxer_free(DMDemuxer* demuxer)
{
    delete demuxer;
}
