package dev.tieline.io.internal.psse;

import dev.tieline.io.internal.text.Limits;
import dev.tieline.io.internal.text.Source;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.regex.Pattern;

/**
 * A line of a RAW file: cells parted by commas or blanks, and what follows a slash.
 *
 * @param cells without their quotes; empty where a field is omitted
 * @param quoted the cells that were in quotes
 */
record RawLine(long number, List<String> cells, BitSet quoted, String comment) {
    /** What shows that a name goes on after a quote, up to just after the next one. */
    private static final Pattern WORDS = Pattern.compile("\\p{L}[^'\"]*+['\"].?| \\p{L}[^'\",/]*+['\"],");

    static RawLine split(Source source, long number, String text) {
        List<String> cells = new ArrayList<>();
        BitSet quoted = new BitSet();
        int at = skipBlanks(text, 0);
        while (at < text.length() && text.charAt(at) != '/') {
            char first = text.charAt(at);
            int end = at;
            if (first == '\'' || first == '"') {
                end = closingQuote(text, at);
                if (end < 0 && text.substring(at + 1).isBlank()) {
                    return new RawLine(number, cells, quoted, "");
                }
                if (end < 0) {
                    throw source.error(
                            number,
                            "the quotation mark before " + Source.quote(text.substring(at + 1)) + " is never closed",
                            "Close it");
                }
                quoted.set(cells.size());
                cells.add(text.substring(at + 1, end++));
            } else {
                while (!endsCell(text, end)) {
                    end++;
                }
                cells.add(text.substring(at, end));
            }
            if (cells.size() > Limits.RECORD_FIELDS) {
                throw source.error(
                        number,
                        "the line has over " + Limits.RECORD_FIELDS + " fields",
                        "Check that this is a RAW file, with its line ends");
            }
            at = skipBlanks(text, end);
            at = at < text.length() && text.charAt(at) == ',' ? skipBlanks(text, at + 1) : at;
        }
        return new RawLine(number, cells, quoted, text.substring(at));
    }

    private static int skipBlanks(String text, int from) {
        int at = from;
        while (at < text.length() && (text.charAt(at) <= ' ' || text.charAt(at) == '\u00a0')) {
            at++;
        }
        return at;
    }

    private static boolean endsCell(String text, int at) {
        return at == text.length() || text.charAt(at) == ',' || text.charAt(at) == '/' || skipBlanks(text, at) > at;
    }

    /** A name may hold its own quote: doubled, or as O'Hare and St. James' Park do. -1 if none closes it. */
    private static int closingQuote(String text, int opening) {
        char quote = text.charAt(opening);
        int at = text.indexOf(quote, opening + 1);
        while (at >= 0) {
            boolean doubled = at + 1 < text.length() && text.charAt(at + 1) == quote;
            int next = text.indexOf(quote, at + (doubled ? 2 : 1));
            if (next < 0
                    || !(doubled
                            || WORDS.matcher(text)
                                    .region(at + 1, Math.min(text.length(), next + 2))
                                    .matches())) {
                return at;
            }
            at = next;
        }
        return at;
    }

    String cell(int place) {
        return place < cells.size() ? cells.get(place).strip() : "";
    }

    /** Whether it ends a section, if it stands where a record could begin. */
    boolean isEnd() {
        return cell(0).matches("0+(\\.0*)?") && (!quoted.get(0) || cells.size() == 1);
    }

    boolean isQuit() {
        return cell(0).equalsIgnoreCase("Q") && !quoted.get(0);
    }
}
