package dev.tieline.io.internal.text;

import java.math.BigDecimal;
import java.text.Normalizer;
import java.util.Locale;
import java.util.function.ToIntFunction;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Matches what people type to columns and ids. */
public final class Names {
    private static final Pattern WHOLE = Pattern.compile("\\+?0*(\\d{1,18})([.,]0{0,2})?");

    private static final Pattern EXPONENT = Pattern.compile("\\+?\\d(\\.\\d{1,17})?[eE]\\+?\\d{1,2}");

    private Names() {}

    /** A column's name or a keyword, whatever its case and its spaces or hyphens. */
    public static String key(String name) {
        return name.toLowerCase(Locale.ROOT).replace(' ', '_').replace('-', '_');
    }

    /** A whole number without the zeros that spreadsheets and data frames add; any other text as it is. */
    public static String canonical(String text) {
        Matcher whole = WHOLE.matcher(text);
        return whole.matches() ? whole.group(1) : text;
    }

    /** What is left of a name without its letter case, spaces, closing full stop and choice among equal characters. */
    public static String gist(String name) {
        return Normalizer.normalize(name, Normalizer.Form.NFKC)
                .toLowerCase(Locale.ROOT)
                .replaceAll("\\s|\\.$", "");
    }

    public static int find(String text, ToIntFunction<String> index) {
        int exact = index.applyAsInt(text);
        if (exact >= 0) {
            return exact;
        }
        // With too few digits to spell the whole number, an exponent may hide a rounded one.
        boolean spelt = EXPONENT.matcher(text).matches() && new BigDecimal(text).scale() >= 0;
        return index.applyAsInt(
                spelt ? new BigDecimal(text).stripTrailingZeros().toPlainString() : canonical(text));
    }
}
