/* Feeds the reference BTOR2 parser, which reads only streams, from memory. */

struct Btor2Parser;

/* Gives 1 if the text was parsed, 0 if the parser has an error to tell, and -1 if memory ran out. */
int lor_btor2_read(struct Btor2Parser *parser, const char *text, unsigned long length);
