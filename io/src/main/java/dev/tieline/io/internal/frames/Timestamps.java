package dev.tieline.io.internal.frames;

import java.math.BigDecimal;
import java.math.MathContext;
import java.text.DateFormatSymbols;
import java.time.DateTimeException;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Puts one file's times in order. They are only compared: results keep their spelling. Other labels count upwards. */
final class Timestamps {
    private static final String CLOCK =
            "(\\d{1,2}):(\\d{2})(?::(\\d{2})(?:[.,:](\\d{1,9})\\d*+)?)?\\s?([ap]m)?\\s?(z|utc|[-+]\\d{2}(?::?\\d{2})?)?";
    private static final Pattern TIME = Pattern.compile(
            "(?:(\\d{1,4})([-/. ])\\s?(\\d{1,2}|\\p{L}{3,12})[-/. ]{1,2}(\\d{1,4})[t ,]{1,2})?" + CLOCK);
    private static final Pattern NUMBER = Pattern.compile("-?\\d{1,19}([.,]\\d{1,20})?");
    private static final long SECOND = 1_000_000_000;
    /** .NET counts ticks of 100 ns from the year 1. */
    private static final BigDecimal TICKS_TO_1970 = new BigDecimal("621355968000000000");

    private static final int MOST_LABELS = 1 << 18;

    private final Map<String, Long> labels = new HashMap<>();
    private final Map<String, Integer> months = new HashMap<>();
    private String last = "";
    private long lastNanos;
    private boolean timed;

    /** Throws an {@link IllegalArgumentException} with the cause if the text is a time that cannot be. */
    long nanos(String text) {
        if (!text.equals(last)) {
            lastNanos = parse(text.toLowerCase(Locale.ROOT));
            last = text;
        }
        return lastNanos;
    }

    private long parse(String text) {
        Matcher time = TIME.matcher(text);
        boolean isTime = time.matches() || NUMBER.matcher(text).matches();
        if ((isTime ? !labels.isEmpty() : timed) || labels.size() > MOST_LABELS) {
            throw new IllegalArgumentException(
                    "is not spelled like the ones before it, or there are too many labels that are not times");
        }
        timed = isTime;
        try {
            return !isTime
                    ? labels.computeIfAbsent(text, label -> labels.size() * SECOND)
                    : time.matches() ? calendar(time) : count(new BigDecimal(text.replace(',', '.')));
        } catch (DateTimeException | ArithmeticException e) {
            throw new IllegalArgumentException("is not a possible time", e);
        }
    }

    /** The size of a number tells its unit: ticks, nano-, micro- or milliseconds since 1970, days since 1900, seconds. */
    private static long count(BigDecimal number) {
        double size = number.doubleValue();
        boolean days = size > 30_000 && size < 80_000 && number.scale() > 4;
        BigDecimal nanos = size > 6e17 && size < 7e17
                ? number.subtract(TICKS_TO_1970).movePointRight(2)
                : days
                        ? number.multiply(BigDecimal.valueOf(86_400 * SECOND))
                        : number.movePointRight(size > 1e17 ? 0 : size > 1e14 ? 3 : size > 1e11 ? 6 : 9);
        return nanos.round(MathContext.DECIMAL128).toBigInteger().longValueExact();
    }

    private long calendar(Matcher time) {
        int hour = Integer.parseInt(time.group(5));
        hour = time.group(9) == null ? hour : hour % 12 + (time.group(9).equals("pm") ? 12 : 0);
        long seconds = 3600L * hour
                + 60L * Integer.parseInt(time.group(6))
                + (time.group(7) == null ? 0 : Integer.parseInt(time.group(7)));
        if (time.group(1) != null) {
            seconds += 86_400 * date(time).toEpochDay();
        }
        if (time.group(10) != null
                && time.group(10).length() > 1
                && !time.group(10).equals("utc")) {
            seconds -= ZoneOffset.of(time.group(10)).getTotalSeconds();
        }
        return Math.multiplyExact(seconds, SECOND)
                + (time.group(8) == null ? 0 : Long.parseLong((time.group(8) + "00000000").substring(0, 9)));
    }

    /** With slashes the month comes first where it can, as in openHistorian; a wrong guess changes only the order. */
    private LocalDate date(Matcher time) {
        int first = Integer.parseInt(time.group(1));
        boolean named = Character.isLetter(time.group(3).charAt(0));
        int middle = named ? month(time.group(3)) : Integer.parseInt(time.group(3));
        int third = Integer.parseInt(time.group(4));
        if (time.group(1).length() == 4) {
            return LocalDate.of(first, middle, third);
        }
        boolean monthFirst = !named && first <= 12 && (time.group(2).equals("/") || middle > 12);
        return LocalDate.of(
                third < 100 ? 2000 + third : third, monthFirst ? first : middle, monthFirst ? middle : first);
    }

    private int month(String name) {
        if (months.isEmpty()) {
            for (String language : "en de fr es it pt nl pl sv da cs ru tr".split(" ", -1)) {
                DateFormatSymbols symbols = DateFormatSymbols.getInstance(Locale.forLanguageTag(language));
                for (int m = 0; m < 12; m++) {
                    months.putIfAbsent(symbols.getMonths()[m].toLowerCase(Locale.ROOT), m + 1);
                    months.putIfAbsent(
                            symbols.getShortMonths()[m].toLowerCase(Locale.ROOT).replace(".", ""), m + 1);
                }
            }
            months.putAll(Map.of("mrz", 3, "mär", 3));
        }
        return months.getOrDefault(name, 0);
    }
}
