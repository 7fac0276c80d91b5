package dev.tieline.io.internal.frames;

import java.time.DateTimeException;
import java.time.LocalDate;

/** Reads the usual spelling of a time, 2024-01-31T23:59:59.033, without a pattern: in a file that is sorted by tag, every row has another. */
final class IsoTimes {
    /** For any other spelling, and for what is no time. */
    static final long OTHER = Long.MIN_VALUE;

    private static final String SHAPE = "0000-00-00T00:00:00.000000000";
    private static final int SECONDS_END = 19;

    private IsoTimes() {}

    /** Since 1970. A space may stand for the T, and a Z may follow. */
    static long nanos(String text) {
        int end = text.endsWith("Z") ? text.length() - 1 : text.length();
        boolean fits = end >= SECONDS_END && end != SECONDS_END + 1 && end <= SHAPE.length();
        for (int i = 0; fits && i < end; i++) {
            char c = text.charAt(i);
            char wanted = SHAPE.charAt(i);
            fits = wanted == '0' ? c >= '0' && c <= '9' : c == wanted || (wanted == 'T' && c == ' ');
        }
        if (!fits) {
            return OTHER;
        }
        long fraction = 0;
        for (int i = SECONDS_END + 1; i < SHAPE.length(); i++) {
            fraction = 10 * fraction + (i < end ? text.charAt(i) - '0' : 0);
        }
        try {
            long day = LocalDate.of(100 * pair(text, 0) + pair(text, 2), pair(text, 5), pair(text, 8))
                    .toEpochDay();
            return Math.multiplyExact(
                            86_400 * day + 3600L * pair(text, 11) + 60L * pair(text, 14) + pair(text, 17),
                            1_000_000_000L)
                    + fraction;
        } catch (DateTimeException | ArithmeticException e) {
            return OTHER;
        }
    }

    private static int pair(String text, int at) {
        return 10 * (text.charAt(at) - '0') + text.charAt(at + 1) - '0';
    }
}
