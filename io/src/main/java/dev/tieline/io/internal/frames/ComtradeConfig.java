package dev.tieline.io.internal.frames;

import dev.tieline.io.InputException;
import dev.tieline.io.internal.text.FortranNumbers;
import dev.tieline.io.internal.text.Limits;
import dev.tieline.io.internal.text.Source;
import java.time.DateTimeException;
import java.time.LocalDateTime;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** The .cfg of a COMTRADE recording (IEEE C37.111, of 1991, 1999 or 2013). */
final class ComtradeConfig {
    /** No phasor is reported more often than this a second; a waveform is sampled far more often. */
    static final double FASTEST = 300;

    private static final Pattern TIME =
            Pattern.compile("(\\d{1,2})/(\\d{1,2})/(\\d{2}|\\d{4}),(\\d{1,2}):(\\d{1,2}):(\\d{1,2})(?:\\.(\\d{0,9}))?");

    private static final Pattern ZONE = Pattern.compile("([-+]?)(\\d{1,2})(?:h(\\d{1,2}))?");

    /** How the .dat holds an analog value. */
    enum Encoding {
        ASCII,
        BINARY,
        BINARY32,
        FLOAT32
    }

    /** A channel. An analog one's primary value is {@code scale} times the sample plus {@code offset}; it is taken {@code skew} microseconds late. */
    record Channel(
            int line, String id, String phase, String circuit, String unit, double scale, double offset, double skew) {}

    final List<Channel> analogs = new ArrayList<>();
    final List<Channel> digitals = new ArrayList<>();
    final Encoding encoding;

    /** Whether it is of the revision of 1991. */
    final boolean oldest;

    /** The zone of its times, as their labels end in it; empty for UTC, or if it is not given. */
    final String zone;

    final LocalDateTime start;

    /** The rate of each stretch of samples, by the number of its last; empty if samples have times of their own. */
    final TreeMap<Long, Double> rates = new TreeMap<>();

    /** The nanoseconds in a unit of a sample's own time. */
    final double tick;

    final long samples;

    private final Source source;
    private final List<String> lines;
    private List<String> cells = List.of();
    private int line;

    ComtradeConfig(Source source) {
        this.source = source;
        // Old programs pad a file with its end mark.
        lines = source.lines().stream().map(text -> text.replace("\032", "")).toList();
        next();
        oldest = cell(2).isEmpty() || cell(2).equals("1991");
        next();
        int analog = count(cell(1).replaceFirst("[Aa]$", ""));
        int digital = count(cell(2).replaceFirst("[Dd]$", ""));
        while (analogs.size() < analog) {
            next();
            double ratio = cell(12).equalsIgnoreCase("s") ? number(10) / number(11) : 1;
            if (!Double.isFinite(ratio) || ratio == 0) {
                throw error(
                        "the values are secondary, and the ratio of primary to secondary is none", "Give both factors");
            }
            analogs.add(new Channel(
                    line,
                    cell(1),
                    cell(2),
                    cell(3),
                    cell(4),
                    ratio * number(5),
                    ratio * number(6),
                    FortranNumbers.parse(cell(7))));
        }
        while (digitals.size() < digital) {
            next();
            digitals.add(new Channel(
                    line, cell(1), cells.size() > 3 ? cell(2) : "", cells.size() > 3 ? cell(3) : "", "", 1, 0, 0));
        }
        next();
        next();
        samples = readRates();
        next();
        start = time(oldest);
        boolean fine = cell(1).matches(".*\\.\\d{7,}");
        next();
        next();
        encoding = Arrays.stream(Encoding.values())
                .filter(kind -> kind.name().equalsIgnoreCase(cell(0)))
                .findFirst()
                .orElseThrow(() -> error(
                        "the type of data " + Source.quote(cell(0)) + " is not known",
                        "Use ASCII, BINARY, BINARY32 or FLOAT32"));
        boolean scaled = line < lines.size() && lines.get(line).chars().anyMatch(Character::isDigit);
        if (scaled) {
            next();
        }
        tick = (scaled ? number(0) : 1) * (fine ? 1 : 1000);
        zone = readClock();
    }

    /** The revision of 2013 ends with the zone, and the clock's quality. */
    private String readClock() {
        if (line + 2 > lines.size() || lines.get(line).isBlank()) {
            return "";
        }
        next();
        Matcher code = ZONE.matcher(cell(0));
        String found = !code.matches() || cell(0).matches("[-+]?0+(h0+)?")
                ? ""
                : String.format(
                        Locale.ROOT,
                        "%s%02d:%02d",
                        code.group(1).equals("-") ? "-" : "+",
                        Integer.parseInt(code.group(2)),
                        code.group(3) == null ? 0 : Integer.parseInt(code.group(3)));
        next();
        // From 6 on, the clock may be off by 10 microseconds, which is 0.2 degrees.
        if (cell(0).matches("[6-9A-Fa-f]")) {
            source.warn(
                    line,
                    "the recorder says that its clock is not locked (quality " + cell(0)
                            + "), so its times and angles may be off",
                    "Check the clock");
        }
        return found;
    }

    private long readRates() {
        long last = 0;
        for (int left = Math.max(1, count(cell(0))); left > 0; left--) {
            next();
            last = (long) number(1);
            if (number(0) > FASTEST) {
                throw error(
                        "at " + cell(0) + " samples a second this is a recording of waveforms, not of phasors",
                        "Give a recording of phasors, or compute them first");
            }
            if (number(0) > 0) {
                rates.put(last, number(0));
            }
        }
        return last;
    }

    private void next() {
        if (line == lines.size()) {
            throw error("the COMTRADE configuration ends early, as if it were truncated", "Copy it again");
        }
        cells = Arrays.stream(lines.get(line++).split(",", Limits.RECORD_FIELDS))
                .map(String::strip)
                .toList();
    }

    private String cell(int place) {
        return place < cells.size() ? cells.get(place) : "";
    }

    private double number(int place) {
        double value = FortranNumbers.parse(cell(place));
        if (Double.isNaN(value)) {
            throw error(
                    "field " + (place + 1) + ", " + Source.quote(cell(place)) + ", is not a number",
                    "Correct it, and check the counts of channels in line 2");
        }
        return value;
    }

    private int count(String text) {
        if (!text.matches("\\d{1,9}") || Integer.parseInt(text) > Limits.CHANNELS) {
            throw error(
                    Source.quote(text) + " is no count up to " + Limits.CHANNELS,
                    "Check that this is a COMTRADE configuration, and its counts of channels");
        }
        return Integer.parseInt(text);
    }

    /** The revision of 1991 has the month first, and later ones the day. */
    private LocalDateTime time(boolean monthFirst) {
        Matcher time = TIME.matcher(cell(0) + "," + cell(1));
        try {
            if (time.matches()) {
                int[] part = IntStream.rangeClosed(1, 6)
                        .map(k -> Integer.parseInt(time.group(k)))
                        .toArray();
                int year = part[2] + (part[2] >= 100 ? 0 : part[2] < 70 ? 2000 : 1900);
                int nanos =
                        Integer.parseInt((Objects.requireNonNullElse(time.group(7), "") + "000000000").substring(0, 9));
                return LocalDateTime.of(
                        year, part[monthFirst ? 0 : 1], part[monthFirst ? 1 : 0], part[3], part[4], part[5], nanos);
            }
        } catch (DateTimeException e) {
            throw error("the first sample's time is not a possible one", "Write it as dd/mm/yyyy,hh:mm:ss.ssssss");
        }
        throw error("this is not the first sample's time", "Write it as dd/mm/yyyy,hh:mm:ss.ssssss");
    }

    private InputException error(String cause, String mend) {
        return source.error(line, cause, mend);
    }
}
