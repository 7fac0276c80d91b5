package dev.tieline.io.internal.psse;

import dev.tieline.io.InputException;
import dev.tieline.io.internal.text.Source;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** The records of a RAW or RAWX file. */
final class RawData {
    static final int OLDEST = 29;
    static final int NEWEST = 36;

    final Source source;
    final int revision;
    final double baseMva;

    private final Map<Section, List<RawRecord>> records = new EnumMap<>(Section.class);

    /** Ends the work on a record that has no place in the grid. The rest of the file is still read. */
    static final class Orphan extends RuntimeException {
        private static final long serialVersionUID = 1;

        Orphan(InputException fault) {
            super(fault.getMessage(), null, false, false);
        }
    }

    /** Takes the case's first record, and the revision to assume if that names none. */
    RawData(Source source, RawRecord header, int assumed) {
        this.source = source;
        revision = header.whole("rev", assumed);
        baseMva = header.number("sbase", 100);
        if (revision < OLDEST || revision > NEWEST) {
            throw source.error(
                    header.line(),
                    "this is " + (revision < 1 ? "older than revision " + OLDEST : "revision " + revision)
                            + " of PSS/E's format, and " + OLDEST + " to " + NEWEST + " are read",
                    "Save it as one of those");
        }
        if (!(baseMva > 1e-9 && baseMva < 1e9)) {
            throw header.error("sbase", "is no base power", "Give it in MVA, as in 100.0");
        }
        if (header.code("ic", 0, 0, 1) == 1) {
            header.warn(
                    "IC is 1, so the file lists changes to another case; it is read as a whole one",
                    "If it is not whole, save the changed case");
        }
    }

    void add(Section section, List<RawRecord.Part> parts) {
        records.computeIfAbsent(section, none -> new ArrayList<>()).add(new RawRecord(source, parts));
    }

    List<RawRecord> of(Section section) {
        return records.getOrDefault(section, List.of());
    }

    /** Acts on each record. A value that no network can have becomes an error at its line, and an orphan a warning. */
    void forEach(Section section, Consumer<RawRecord> action) {
        forEach(of(section), action);
    }

    void forEach(List<RawRecord> some, Consumer<RawRecord> action) {
        for (RawRecord record : some) {
            try {
                action.accept(record);
            } catch (Orphan e) {
                source.warn(String.valueOf(e.getMessage()));
            } catch (IllegalArgumentException e) {
                throw source.error(record.line(), String.valueOf(e.getMessage()), "Correct the record");
            }
        }
    }
}
