package dev.tieline.io.internal.frames;

import dev.tieline.io.Frame;
import dev.tieline.io.InputException;
import dev.tieline.io.internal.meters.MeterTable;
import dev.tieline.io.internal.text.CsvTable;
import dev.tieline.io.internal.text.Header;
import dev.tieline.io.internal.text.Source;
import java.util.List;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;

/** One format of frames. */
public interface FrameReader extends AutoCloseable {
    /** The reader that a file's content calls for; with a sampling, of frames by intervals. */
    static FrameReader open(Source source, MeterTable meters, @Nullable Sampling sampling) {
        boolean array = NpyReader.recognises(source);
        if (array && sampling != null) {
            throw source.error(
                    0,
                    "an array has no times, so --every cannot place its frames",
                    "Leave --every out, or give a CSV file with times");
        }
        FrameReader reader = array
                ? NpyReader.open(source, meters.places())
                : sampling == null
                        ? open(source, meters, LongFrames::new, frames -> frames)
                        : new Intervals(
                                () -> open(
                                        source,
                                        meters,
                                        rows -> rows,
                                        frames -> Events.of(frames, source, meters.places())),
                                source,
                                sampling,
                                meters);
        return meters.controls().isEmpty() ? reader : new Controlled(reader, source, meters, array);
    }

    private static <T> T open(
            Source source, MeterTable meters, Function<LongRows, T> ofRows, Function<FrameReader, T> ofFrames) {
        if (ComtradeReader.recognises(source)) {
            return ofFrames.apply(new ComtradeReader(source, meters));
        }
        Signals signals = new Signals(meters);
        // A line of statistics may begin with an id; a header has ids after its first cell, unless that is its only
        // one.
        ToIntFunction<List<String>> score = cells -> LongRows.isHeader(cells)
                ? Integer.MAX_VALUE
                : (int) cells.stream()
                        .skip(cells.size() > 1 ? 1 : 0)
                        .filter(cell -> signals.find(cell) >= 0)
                        .count();
        CsvTable table = CsvTable.open(
                source,
                new Header(score, "a time or label and the meters' ids, or the columns timestamp, id, value", false));
        try {
            return LongRows.isHeader(table.columns())
                    ? ofRows.apply(new LongRows(table, signals))
                    : ofFrames.apply(new WideFrames(table, signals));
        } catch (InputException e) {
            table.close();
            throw e;
        }
    }

    /** The next frame, in the file's units; null at the end. It may fill one of the arrays that it is offered. */
    @Nullable
    Frame read(Supplier<double[]> arrays);

    /** Whether labels only count the frames of this file. */
    default boolean numbersFrames() {
        return false;
    }

    /** That of the last frame; 0 if it has none of its own. */
    default long line() {
        return 0;
    }

    double progress();

    @Override
    void close();
}
