#include "avformat/muxer.h"

#include "avformat/writer.h"

struct DMMuxer {
    DMMuxer(const DMHost& raw_host, const char* url, const DMMuxerOptions& options, int stream_count, double frame_rate)
        : host(raw_host), folder(raw_host.context, dm::capture::Location::of_url(url), options.threads),
          writer(folder, host, stream_count, frame_rate, options.ply != 0)
    {
    }

    dm::Host host;
    dm::capture::OutputFolder folder;
    dm::capture::Writer writer;
    int status = 0; // after a failure nothing more is written
};

int dm_muxer_open(DMHost host, const char* url, const DMMuxerOptions* options, int stream_count, double frame_rate,
                  DMMuxer** muxer)
{
    return dm::Host(host).guard([&] { *muxer = new DMMuxer(host, url, *options, stream_count, frame_rate); });
}

int dm_muxer_write(DMMuxer* muxer, int stream, const char* title, const DMFrame* picture)
{
    dm::capture::Picture owned(*picture);
    if (muxer->status == 0)
        muxer->status = muxer->host.guard([&] { muxer->writer.add(stream, title ? title : "", std::move(owned)); });
    return muxer->status;
}

int dm_muxer_finish(DMMuxer* muxer)
{
    return muxer->status != 0 ? muxer->status : muxer->host.guard([&] { muxer->writer.finish(); });
}

void dm_muxer_free(DMMuxer* muxer)
{
    delete muxer;
}
