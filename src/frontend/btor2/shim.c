/* Feeds the reference BTOR2 parser, which reads only streams, from memory. */

#define _POSIX_C_SOURCE 200809L

#include "shim.h"

#include <stdio.h>

#include "btor2parser/btor2parser.h"

int lor_btor2_read(struct Btor2Parser *parser, const char *text, unsigned long length) {
    /* A stream that is opened for reading never writes to its buffer. */
    FILE *stream = fmemopen((void *)text, length, "r");
    if (!stream) return -1;
    int parsed = btor2parser_read_lines(parser, stream) != 0;
    fclose(stream);
    return parsed;
}
