package dev.tieline.io.internal.frames;

import dev.tieline.io.Frame;
import dev.tieline.io.InputException;
import dev.tieline.io.internal.meters.MeterTable;
import dev.tieline.io.internal.text.CsvTable;
import dev.tieline.io.internal.text.Header;
import dev.tieline.io.internal.text.Names;
import dev.tieline.io.internal.text.Source;
import java.util.Collections;
import java.util.List;
import java.util.function.Supplier;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;

/** One format of frames. */
public interface FrameReader extends AutoCloseable {
    /** The reader that a file's content calls for. */
    static FrameReader open(Source source, MeterTable meters) {
        if (NpyReader.recognises(source)) {
            return NpyReader.open(source, meters.meters().size());
        }
        if (ComtradeReader.recognises(source)) {
            return new ComtradeReader(source, meters);
        }
        Signals signals = new Signals(meters);
        // A line of statistics may begin with an id; a header has ids after its first cell, unless that is its only
        // one.
        ToIntFunction<List<String>> score = cells -> isLong(cells)
                ? Integer.MAX_VALUE
                : (int) cells.stream()
                        .skip(cells.size() > 1 ? 1 : 0)
                        .filter(cell -> signals.find(cell) >= 0)
                        .count();
        CsvTable table = CsvTable.open(
                source,
                new Header(score, "a time or label and the meters' ids, or the columns timestamp, id, value", false));
        try {
            return isLong(table.columns()) ? new LongFrames(table, signals) : new WideFrames(table, signals);
        } catch (InputException e) {
            table.close();
            throw e;
        }
    }

    private static boolean isLong(List<String> cells) {
        List<String> keys = cells.stream().limit(50).map(Names::key).toList();
        return keys.contains("value")
                && !Collections.disjoint(keys, LongFrames.TIMES)
                && !Collections.disjoint(keys, LongFrames.SIGNALS);
    }

    /** The next frame, in the file's units; null at the end. It may fill one of the arrays that it is offered. */
    @Nullable
    Frame read(Supplier<double[]> arrays);

    /** Whether labels only count the frames of this file. */
    default boolean numbersFrames() {
        return false;
    }

    double progress();

    @Override
    void close();
}
