package dev.tieline.io.internal.frames;

import dev.tieline.io.internal.text.Source;
import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.text.DateFormatSymbols;
import java.time.DateTimeException;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads one file's times as instants, in nanoseconds since 1970; one without a zone counts as UTC. Other labels count upwards. One owner. */
public final class Timestamps {
    private static final String CLOCK =
            "(\\d{1,2}):(\\d{2})(?::(\\d{2})(?:[.,:](\\d{1,9})\\d*+)?)?\\s?([ap]m)?\\s?(z|utc|[-+]\\d{2}(?::?\\d{2})?)?";
    private static final Pattern TIME = Pattern.compile(
            "(?:(\\d{1,4})([-/. ])\\s?(\\d{1,2}|\\p{L}{3,12})[-/. ]{1,2}(\\d{1,4})[t ,]{1,2})?" + CLOCK);
    private static final Pattern NUMBER = Pattern.compile("-?\\d{1,19}([.,]\\d{1,20})?");
    private static final long SECOND = 1_000_000_000;
    /** .NET counts ticks of 100 ns from the year 1. */
    private static final BigDecimal TICKS_TO_1970 = new BigDecimal("621355968000000000");

    /** A spreadsheet counts days from 1900, and keeps milliseconds at best. */
    private static final BigDecimal DAYS_TO_1970 = BigDecimal.valueOf(25_569);

    private static final int MOST_LABELS = 1 << 18;

    private final Map<String, Long> labels = new HashMap<>();
    private final Map<String, Integer> months = new HashMap<>();
    private String last = "";
    private long lastNanos;
    private boolean timed;

    /** The first time's text, its zone's offset, and whether it is a count of seconds. */
    private String first = "";

    private long offset;
    private boolean isCount;

    /** Whether a date with slashes has its day first; and whether one has been read with its month first that need not be. */
    private boolean dayFirst;

    private boolean guessed;
    private boolean surelyMonthFirst;

    /** Whether numbers of a spreadsheet's size are its days; and whether one has been read as seconds. */
    private boolean serial;

    private boolean guessedSeconds;
    private boolean zoned;
    private boolean unzoned;

    public Timestamps() {}

    /** For the same file again, with what it has shown. */
    Timestamps(Timestamps earlier) {
        dayFirst = earlier.dayFirst;
        serial = earlier.serial;
    }

    /** Throws an {@link IllegalArgumentException} with the cause if the text is a time that cannot be. */
    public long nanos(String text) {
        if (!text.equals(last)) {
            long quick = timed ? IsoTimes.nanos(text) : IsoTimes.OTHER;
            if (quick != IsoTimes.OTHER) {
                zoned |= text.endsWith("Z");
                unzoned |= !text.endsWith("Z");
            }
            lastNanos = quick != IsoTimes.OTHER ? quick : parse(text.toLowerCase(Locale.ROOT));
            first = first.isEmpty() ? text : first;
            last = text;
        }
        return lastNanos;
    }

    /** The same, with the error in its place in a file. */
    long nanos(String text, Events file) {
        try {
            return nanos(text);
        } catch (IllegalArgumentException e) {
            throw file.error(
                    "the time " + Source.quote(text) + " " + e.getMessage(),
                    "Write times as in 2024-01-31T23:59:59.033");
        }
    }

    /** Whether the labels so far are times. */
    public boolean areTimes() {
        return timed;
    }

    /** Whether they are times of the clock, and not counts of seconds from some start. */
    public boolean areClockTimes() {
        return timed && !isCount;
    }

    /** By how many nanoseconds the first time's clock is ahead of UTC. */
    public long offset() {
        return offset;
    }

    /** Whether later times have shown that earlier ones were misread. */
    boolean hasMistakenDates() {
        return (dayFirst && guessed) || (serial && guessedSeconds);
    }

    /** What could be meant otherwise than it was read, as clauses. */
    List<String> doubts() {
        List<String> doubts = new ArrayList<>();
        if (guessed && !surelyMonthFirst) {
            doubts.add("dates such as " + Source.quote(first) + " are taken to have their month first");
        }
        if (guessedSeconds) {
            doubts.add("times such as " + Source.quote(first)
                    + " are taken for seconds, and not for a spreadsheet's days");
        }
        if (zoned && unzoned) {
            doubts.add("some times have a zone, and the others are taken for UTC");
        }
        return doubts;
    }

    /** An instant in the first time's zone, and spelt like it as far as ISO 8601 goes. */
    String label(long nanos) {
        if (isCount) {
            return BigDecimal.valueOf(nanos, 9).stripTrailingZeros().toPlainString();
        }
        LocalDateTime local = LocalDateTime.ofEpochSecond(
                Math.floorDiv(nanos + offset, SECOND), (int) Math.floorMod(nanos + offset, SECOND), ZoneOffset.UTC);
        String clock = DateTimeFormatter.ISO_LOCAL_TIME.format(local)
                + (zoned ? ZoneOffset.ofTotalSeconds((int) (offset / SECOND)).getId() : "");
        return first.matches("\\d{1,2}:.*") ? clock : local.toLocalDate() + (first.contains(" ") ? " " : "T") + clock;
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
    private long count(BigDecimal number) {
        double size = number.doubleValue();
        boolean either = size > 30_000 && size < 80_000;
        serial |= either && number.scale() > 4;
        boolean days = either && serial;
        guessedSeconds |= either && !days;
        isCount = !days && size <= 1e11;
        BigDecimal nanos = size > 6e17 && size < 7e17
                ? number.subtract(TICKS_TO_1970).movePointRight(2)
                : days
                        ? number.subtract(DAYS_TO_1970)
                                .multiply(BigDecimal.valueOf(86_400 * SECOND))
                                .setScale(-6, RoundingMode.HALF_EVEN)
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
        String zone = time.group(10);
        int ahead = zone == null || zone.equals("z") || zone.equals("utc")
                ? 0
                : ZoneOffset.of(zone).getTotalSeconds();
        seconds -= ahead;
        offset = first.isEmpty() ? ahead * SECOND : offset;
        zoned |= zone != null;
        unzoned |= zone == null;
        return Math.multiplyExact(seconds, SECOND)
                + (time.group(8) == null ? 0 : Long.parseLong((time.group(8) + "00000000").substring(0, 9)));
    }

    /** With slashes the month comes first, as in openHistorian, until a date shows otherwise. */
    private LocalDate date(Matcher time) {
        int lead = Integer.parseInt(time.group(1));
        boolean named = Character.isLetter(time.group(3).charAt(0));
        int middle = named ? month(time.group(3)) : Integer.parseInt(time.group(3));
        int third = Integer.parseInt(time.group(4));
        if (time.group(1).length() == 4) {
            return LocalDate.of(lead, middle, third);
        }
        boolean slashes = !named && time.group(2).equals("/");
        dayFirst |= slashes && lead > 12;
        boolean monthFirst = !named && lead <= 12 && ((slashes && !dayFirst) || middle > 12);
        guessed |= monthFirst && middle <= 12 && middle != lead;
        surelyMonthFirst |= monthFirst && middle > 12;
        return LocalDate.of(third < 100 ? 2000 + third : third, monthFirst ? lead : middle, monthFirst ? middle : lead);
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
