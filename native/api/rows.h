/* Splitting heap text into rows of fields. Lines end with \n alone. */

typedef struct {
    uint8_t delimiter; /* 0 for runs of spaces and tabs */
    bool keep_blank;   /* a blank line is a row with no fields */
    bool comment[256]; /* the characters that start a comment, at the start of a line */
} pm_dialect;

/* Row r has fields[starts[r] .. starts[r + 1]], and begins after lines[r] line ends. */
typedef struct {
    pm_span *fields;
    int64_t *starts, *lines;
    size_t most_rows, rows;
    size_t bytes_done, lines_done, comments;
    int64_t tight_comment; /* the line of the first comment with a word right after its mark, or -1 */
    bool stray_quote;      /* stopped at a quote that opens on one line and closes inside a later field */
} pm_rows;

/* `text` ends with a line end, is followed by 8 spare bytes, and has its doubled quotes undone in place.
 * `fields` has room for one for each byte. Stops before a row whose quote is still open at the end. */
void pm_split_rows(uint8_t *text, size_t bytes, const pm_dialect *dialect, pm_rows *out);
