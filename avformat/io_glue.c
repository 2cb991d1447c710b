#include "avformat/media_api.h"

#include "libavformat/avformat.h"
#include "libavformat/avio_internal.h"
#include "libavformat/internal.h"

static int has_default_io(const AVFormatContext* context)
{
    AVFormatContext* fresh = avformat_alloc_context();
    const int is_default = fresh && fresh->io_open == context->io_open;
    avformat_free_context(fresh);
    return is_default;
}

int dm_file_open(void* format, const char* url, int for_writing, DMFile** file)
{
    AVFormatContext* context = format;
    const int flags = for_writing ? AVIO_FLAG_WRITE : AVIO_FLAG_READ;
    if (!has_default_io(context))
        return context->io_open(context, file, url, flags, NULL);
    /* What the default callback does, less its line in the log for every image. */
    av_log(context, AV_LOG_DEBUG, "Opening '%s'\n", url);
    return ffio_open_whitelist(file, url, flags, &context->interrupt_callback, NULL, context->protocol_whitelist,
                               context->protocol_blacklist);
}

int dm_file_read(DMFile* file, uint8_t* data, int size)
{
    const int count = avio_read(file, data, size);
    return count == AVERROR_EOF ? 0 : count;
}

int dm_file_write(DMFile* file, DMBytes data)
{
    if (data.size > INT_MAX)
        return AVERROR(EFBIG);
    avio_write(file, data.data, (int)data.size);
    avio_flush(file);
    return file->error;
}

int dm_file_close(void* format, DMFile* file)
{
    return ff_format_io_close(format, &file);
}

const char* dm_url_protocol(const char* url)
{
    return avio_find_protocol_name(url);
}

void dm_status_text(int status, char* text, size_t size)
{
    av_strerror(status, text, size);
}
