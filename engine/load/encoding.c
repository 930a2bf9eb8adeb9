#include "engine/load/encoding.h"

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

enum { REPLACEMENT = 0xfffd, BYTE_ORDER_MARK = 0xfeff, DROPPED = 0x110000, DOS_END = 0x1a };

struct source {
    const unsigned char *at, *end;
    int width; /* bytes in a code unit */
    bool big_endian;
};

/* UTF-16 without its mark shows in the zero halves of ASCII characters. */
static struct source detect(const unsigned char *bytes, size_t size)
{
    struct source source = {.at = bytes, .end = bytes + size, .width = 1, .big_endian = false};
    size_t zeros[2] = {0, 0}, seen = size < 512 ? size : 512;
    for (size_t i = 0; i < seen; i++)
        zeros[i % 2] += bytes[i] == 0;

    if (size >= 4 && (!memcmp(bytes, "\xff\xfe\0\0", 4) || !memcmp(bytes, "\0\0\xfe\xff", 4))) {
        source.width = 4;
        source.big_endian = bytes[0] == 0;
    } else if (size >= 2 && (!memcmp(bytes, "\xff\xfe", 2) || !memcmp(bytes, "\xfe\xff", 2))) {
        source.width = 2;
        source.big_endian = bytes[0] == 0xfe;
    } else if (zeros[0] > 4 * zeros[1] + seen / 8 || zeros[1] > 4 * zeros[0] + seen / 8) {
        source.width = 2;
        source.big_endian = zeros[0] > zeros[1];
    }
    source.end -= size % (size_t)source.width;
    return source;
}

static uint32_t peek_unit(const struct source *source, const unsigned char *at)
{
    uint32_t unit = 0;
    for (int i = 0; i < source->width; i++)
        unit = unit << 8 | at[source->big_endian ? i : source->width - 1 - i];
    return unit;
}

static bool is_scalar(uint32_t code)
{
    return code < 0xd800 || (code > 0xdfff && code <= 0x10ffff);
}

static uint32_t next_wide(struct source *source)
{
    uint32_t code = peek_unit(source, source->at);
    source->at += source->width;
    if (code >> 10 == 0xd800 >> 10 && source->at < source->end) {
        uint32_t low = peek_unit(source, source->at);
        if (low >> 10 == 0xdc00 >> 10) {
            source->at += source->width;
            return 0x10000 + ((code & 0x3ff) << 10 | (low & 0x3ff));
        }
    }
    return is_scalar(code) ? code : REPLACEMENT;
}

static uint32_t from_windows_1252(unsigned char byte)
{
    static const uint16_t from_0x80[32] = {
        0x20ac, 0xfffd, 0x201a, 0x0192, 0x201e, 0x2026, 0x2020, 0x2021, 0x02c6, 0x2030, 0x0160,
        0x2039, 0x0152, 0xfffd, 0x017d, 0xfffd, 0xfffd, 0x2018, 0x2019, 0x201c, 0x201d, 0x2022,
        0x2013, 0x2014, 0x02dc, 0x2122, 0x0161, 0x203a, 0x0153, 0xfffd, 0x017e, 0x0178};
    return byte >= 0x80 && byte < 0xa0 ? from_0x80[byte - 0x80] : byte;
}

static uint32_t next_narrow(struct source *source)
{
    static const uint32_t least[] = {0, 0x80, 0x800, 0x10000};
    unsigned char first = *source->at++;
    int more = first >= 0xf8 ? 0 : first >= 0xf0 ? 3 : first >= 0xe0 ? 2 : first >= 0xc0 ? 1 : 0;
    if (more == 0 || source->end - source->at < more)
        return from_windows_1252(first);
    uint32_t code = first & (0x3fU >> more);
    for (int i = 0; i < more; i++) {
        if (source->at[i] >> 6 != 2)
            return from_windows_1252(first);
        code = code << 6 | (source->at[i] & 0x3f);
    }
    if (code < least[more] || !is_scalar(code))
        return from_windows_1252(first);
    source->at += more;
    return code;
}

/* What word processors and web pages put where a person meant a plain character, or none. */
static uint32_t plain(uint32_t code)
{
    if (code == '\r' || code == 0x85 || code == 0x2028 || code == 0x2029)
        return '\n';
    if (code == '\f' || code == '\v' || code == 0xa0 || (code >= 0x2000 && code <= 0x200a) ||
        code == 0x202f || code == 0x205f || code == 0x3000)
        return ' ';
    if (code == 0x2212)
        return '-';
    if (code == BYTE_ORDER_MARK || code == 0xad || code == 0x200b || code == 0x200e ||
        code == 0x200f || code == 0x2060)
        return DROPPED;
    return code;
}

static size_t put_utf8(uint32_t code, char *out)
{
    static const unsigned char lead[] = {0, 0xc0, 0xe0, 0xf0};
    int more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    if (out) {
        out[0] = (char)(lead[more] | code >> 6 * more);
        for (int i = 1; i <= more; i++)
            out[i] = (char)(0x80 | (code >> 6 * (more - i) & 0x3f));
    }
    return (size_t)more + 1;
}

size_t tk_encoding_to_utf8(const unsigned char *bytes, size_t size, char *out)
{
    if (size == 0)
        return 0;
    struct source source = detect(bytes, size);
    while (source.end > source.at) {
        uint32_t last = peek_unit(&source, source.end - source.width);
        if (last != 0 && last != DOS_END)
            break;
        source.end -= source.width;
    }
    size_t length = 0;
    for (uint32_t previous = 0; source.at < source.end;) {
        uint32_t code = source.width == 1 ? next_narrow(&source) : next_wide(&source);
        uint32_t kept = code == '\n' && previous == '\r' ? DROPPED : plain(code);
        if (kept != DROPPED)
            length += put_utf8(kept, out ? out + length : NULL);
        previous = code;
    }
    return length;
}
