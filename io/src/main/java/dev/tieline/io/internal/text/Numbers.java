package dev.tieline.io.internal.text;

import ch.randelshofer.fastdoubleparser.JavaDoubleParser;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.DoubleStream;
import org.jspecify.annotations.Nullable;

/** Reads the numbers of one file, with a decimal point or a decimal comma, and refuses those that could be either. */
public final class Numbers {
    /** Spellings of "no value", with .NET's localised NaN. */
    private static final Set<String> MISSING = Set.of(
            "nan",
            "-nan",
            "na",
            "n/a",
            "#n/a",
            "#nv",
            "#num!",
            "<na>",
            "null",
            "none",
            "-",
            "n. def.",
            "n.def.",
            "neun",
            "non numérique",
            "non un numero reale",
            "nie jest liczbą",
            "epäluku",
            "¤¤¤",
            "не число",
            "非数字",
            "非數字",
            "非数値");

    private static final Pattern PLAIN = Pattern.compile("[-+]?(\\d++\\.?+\\d*+|\\.\\d++)([eE][-+]?\\d++)?");
    /** One mark before three digits: a decimal mark, or a thousands separator. */
    private static final Pattern EITHER = Pattern.compile("[-+]?[1-9]\\d{0,2}[.,]\\d{3}");

    private static final Pattern SPACED =
            Pattern.compile("[-+]?\\d{1,3}([ '\u00a0\u202f\u2019]\\d{3}){1,6}([.,]\\d++)?");
    private static final Pattern GROUPED =
            Pattern.compile("[-+]?[1-9]\\d{0,2}([.,])\\d{3}(\\1\\d{3}){0,5}(?!\\1)[.,]\\d++");
    private static final double[] POWERS =
            DoubleStream.iterate(1, power -> 10 * power).limit(16).toArray();

    private static final char UNKNOWN = 0;

    private char mark;
    private boolean ambiguity;

    /** The mark is the one given, or else the one that most of the sample's unambiguous numbers have. */
    Numbers(@Nullable Character given, char separator, List<String> sample) {
        int points = 0;
        int commas = 0;
        for (String cell : sample) {
            if (PLAIN.matcher(cell.replace(',', '.')).matches()
                    && !EITHER.matcher(cell).matches()) {
                points += cell.indexOf('.') >= 0 ? 1 : 0;
                commas += cell.indexOf(',') >= 0 ? 1 : 0;
            }
        }
        mark = given != null ? given : commas > points ? ',' : points > 0 || separator == ',' ? '.' : UNKNOWN;
    }

    /**
     * A cell's number, or NaN if it is missing.
     *
     * @throws NumberFormatException with the cause
     */
    double parse(char[] chars, int from, int to) {
        if (from == to) {
            return Double.NaN;
        }
        int comma = mark == ',' ? firstComma(chars, from, to) : -1;
        double quick = mark == '.' ? shortDecimal(chars, from, to) : Double.NaN;
        if (!Double.isNaN(quick)) {
            return quick;
        }
        if ((mark == '.' || comma >= 0) && chars[to - 1] >= '0' && chars[to - 1] <= '9' && !isHex(chars, from, to)) {
            try {
                if (comma >= 0) {
                    chars[comma] = '.';
                }
                return JavaDoubleParser.parseDouble(chars, from, to - from);
            } catch (NumberFormatException e) {
                if (comma >= 0) {
                    chars[comma] = ',';
                }
            }
        }
        return parseUnusual(new String(chars, from, to - from));
    }

    /** A number like -1.25 of up to 15 digits, else NaN. Its digits and its power of ten are exact, so their quotient is rounded correctly. */
    private static double shortDecimal(char[] chars, int from, int to) {
        int first = chars[from] == '-' ? from + 1 : from;
        long digits = 0;
        int point = -1;
        for (int i = first; i < to; i++) {
            int digit = chars[i] - '0';
            if (digit >= 0 && digit <= 9) {
                digits = 10 * digits + digit;
            } else if (chars[i] == '.' && point < 0) {
                point = i;
            } else {
                return Double.NaN;
            }
        }
        if (to - first > POWERS.length || point <= first || point == to - 1) {
            return Double.NaN;
        }
        return (first - from == 0 ? 1 : -1) * (digits / POWERS[to - 1 - point]);
    }

    public static boolean isMissing(String cell) {
        String text = cell.toLowerCase(Locale.ROOT);
        return MISSING.contains(text) || text.startsWith("nan (");
    }

    private static int firstComma(char[] chars, int from, int to) {
        for (int i = from; i < to; i++) {
            if (chars[i] == ',') {
                return i;
            }
        }
        return -1;
    }

    private static boolean isHex(char[] chars, int from, int to) {
        return to - from > 3 && ((chars[from + 1] | 0x20) == 'x' || (chars[from + 2] | 0x20) == 'x');
    }

    private double parseUnusual(String cell) {
        String text = cell.toLowerCase(Locale.ROOT).replace('\u2212', '-').replace('\u2013', '-');
        if (isMissing(text)) {
            return Double.NaN;
        }
        if (text.matches("[-+]?(inf|infinity|∞)")) {
            return text.startsWith("-") ? Double.NEGATIVE_INFINITY : Double.POSITIVE_INFINITY;
        }
        Matcher grouped = GROUPED.matcher(text);
        if (grouped.matches()) {
            text = text.replace(grouped.group(1), "");
        } else if (SPACED.matcher(text).matches()) {
            text = text.replaceAll("[^-+.,\\d]", "");
        } else if (EITHER.matcher(text).matches() && text.indexOf(mark) < 0) {
            ambiguity = true;
            throw new NumberFormatException("could have a decimal mark or a thousands separator");
        } else if (mark == UNKNOWN && PLAIN.matcher(text.replace(',', '.')).matches()) {
            mark = text.indexOf(',') >= 0 ? ',' : text.indexOf('.') >= 0 ? '.' : UNKNOWN;
        }
        text = text.replace(',', '.');
        if (!PLAIN.matcher(text).matches()) {
            throw new NumberFormatException("is not a number");
        }
        return JavaDoubleParser.parseDouble(text);
    }

    boolean metAmbiguity() {
        return ambiguity;
    }
}
