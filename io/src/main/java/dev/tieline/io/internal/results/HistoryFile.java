package dev.tieline.io.internal.results;

import dev.tieline.io.internal.text.CsvOut;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.LocalDateTime;
import java.time.format.DateTimeFormatter;
import java.util.List;
import java.util.Locale;

/** Writes a day as a historian exports it: tag after tag, each at its own moment within an interval, and only when its value has changed. */
public final class HistoryFile {
    public static final int SECONDS = 86_400;
    private static final LocalDateTime START = LocalDateTime.of(2025, 6, 2, 0, 0);
    private static final DateTimeFormatter TIME = DateTimeFormatter.ofPattern("uuuu-MM-dd HH:mm:ss.SSS", Locale.ROOT);

    /** A prime that scatters the tags' moments. */
    private static final long STRIDE = 7919;

    /** A day's values. */
    public interface Values {
        /** NaN for a bad one. */
        double at(int frame, int tag);
    }

    private HistoryFile() {}

    /** The frames must divide the day's seconds. */
    public static void write(Path file, List<String> tags, int frames, Values values) throws IOException {
        long millis = 1000L * SECONDS / frames;
        try (CsvOut out = new CsvOut(file, "Tag", "Timestamp", "Value", "Quality")) {
            for (int tag = 0; tag < tags.size(); tag++) {
                double last = Double.POSITIVE_INFINITY;
                for (int frame = 0; frame < frames; frame++) {
                    double value = values.at(frame, tag);
                    if (Double.compare(value, last) != 0) {
                        out.row(
                                CsvOut.text(tags.get(tag)),
                                TIME.format(START.plus(Duration.ofMillis(frame * millis + tag * STRIDE % millis))),
                                Double.isNaN(value) ? "0" : CsvOut.number(value),
                                Double.isNaN(value) ? "Bad" : "Good");
                    }
                    last = value;
                }
            }
        }
    }
}
