package dev.tieline.io.internal.frames;

import dev.tieline.grid.Meter;
import dev.tieline.io.internal.meters.MeterTable;
import dev.tieline.io.internal.text.CsvOut;
import dev.tieline.io.internal.text.Source;
import java.util.BitSet;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Finds the meter that an export names: by its id, whatever its letter case, or as openHistorian's "[12] TAG". */
final class Signals {
    private static final Pattern POINT = Pattern.compile("\\[(\\d++)]\\s*+(.*)");
    private static final int AMBIGUOUS = -1;

    final MeterTable table;
    private @Nullable Map<String, Integer> folded;

    Signals(MeterTable table) {
        this.table = table;
    }

    int count() {
        return table.places();
    }

    List<Meter> meters() {
        return table.meters();
    }

    /** A name without openHistorian's number in front. */
    static String tag(String name) {
        Matcher point = POINT.matcher(name);
        return point.matches() ? point.group(2) : name;
    }

    /** Its place in a frame, or -1. */
    int find(String name) {
        Integer exact = table.index().get(name);
        if (exact != null) {
            return exact;
        }
        Matcher point = POINT.matcher(name);
        if (point.matches() && !point.group(2).startsWith("[")) {
            int byTag = find(point.group(2));
            return byTag >= 0 ? byTag : find(point.group(1));
        }
        if (folded == null) {
            Map<String, Integer> all = new HashMap<>();
            table.index().forEach((id, meter) -> all.merge(id.toLowerCase(Locale.ROOT), meter, (a, b) -> AMBIGUOUS));
            folded = all;
        }
        return folded.getOrDefault(CsvOut.unguarded(name).toLowerCase(Locale.ROOT), -1);
    }

    /** Warns of the meters that a file never mentions, and of the names in it that are no meter's. */
    void warnOfStrays(Source source, BitSet seen, Collection<String> unknown) {
        if (seen.cardinality() < count()) {
            source.warn(
                    0,
                    (count() - seen.cardinality()) + " of the meters, such as "
                            + Source.quote(table.id(seen.nextClearBit(0)))
                            + ", are not in the file, so their readings are missing",
                    "Check the spelling of their ids");
        }
        if (!unknown.isEmpty()) {
            source.warn(
                    0,
                    "names that are no meter's id are ignored, such as "
                            + Source.quote(unknown.iterator().next()),
                    "Add them to the measurement file if they are wanted");
        }
    }
}
