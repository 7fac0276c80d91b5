package dev.tieline.live.internal.files;

import dev.tieline.io.internal.frames.NpyWriter;
import dev.tieline.io.internal.results.ResultRows;
import dev.tieline.io.internal.text.CsvOut;
import dev.tieline.live.internal.c37.Times;
import dev.tieline.live.internal.solving.Skipped;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The files that are growing. A frame is in all of them or in none, and goes into {@code frames.csv} last. One owner. */
final class Segment implements Closeable {
    static final ResultRows.Table SKIPPED = new ResultRows.Table("skipped.csv", "first_frame,last_frame,count,reason");

    private final ResultRows rows;
    private final List<GrowingFile> all = new ArrayList<>();
    private final List<GrowingFile> tables = new ArrayList<>();
    private final GrowingFile skipped;
    private final @Nullable GrowingFile npy;
    private long frames;

    Segment(Path folder, ResultRows rows) throws IOException {
        this.rows = rows;
        try {
            // First, as it marks the others as those of a live run.
            skipped = open(folder.resolve(SKIPPED.name()), ByteBuffer.wrap(SKIPPED.headerLine()));
            npy = rows.npy ? open(folder.resolve(ResultRows.NPY), npyHeader(0)) : null;
            for (ResultRows.Table table : rows.tables) {
                tables.add(open(folder.resolve(table.name()), ByteBuffer.wrap(table.headerLine())));
            }
        } catch (IOException e) {
            close();
            throw e;
        }
    }

    private GrowingFile open(Path path, ByteBuffer header) throws IOException {
        GrowingFile file = new GrowingFile(path);
        all.add(file);
        file.append(header);
        file.commit();
        return file;
    }

    private ByteBuffer npyHeader(long count) {
        return NpyWriter.header(count, rows.buses(), true);
    }

    void write(ResultRows.Formatted frame) throws IOException {
        try {
            if (npy != null) {
                ByteBuffer row = ByteBuffer.allocate(Double.BYTES * frame.voltages().length)
                        .order(ByteOrder.LITTLE_ENDIAN);
                row.asDoubleBuffer().put(frame.voltages());
                npy.append(row);
            }
            for (int k = 0; k < tables.size(); k++) {
                tables.get(k).append(ByteBuffer.wrap(frame.rows().get(k)));
            }
            if (npy != null) {
                npy.overwrite(0, npyHeader(frames + 1));
            }
        } catch (IOException e) {
            throw rolledBack(e);
        }
        frames++;
        all.forEach(GrowingFile::commit);
    }

    void write(List<Skipped> runs) throws IOException {
        String text = CsvOut.format(out -> runs.forEach(run -> out.row(
                Times.label(run.first()),
                Times.label(run.last()),
                Long.toString(run.count()),
                ResultRows.word(run.reason()))));
        try {
            skipped.append(StandardCharsets.UTF_8.encode(text));
        } catch (IOException e) {
            throw rolledBack(e);
        }
        skipped.commit();
    }

    private IOException rolledBack(IOException cause) throws IOException {
        for (GrowingFile file : all) {
            file.rollBack();
        }
        return cause;
    }

    @Override
    public void close() throws IOException {
        IOException failure = null;
        for (GrowingFile file : all) {
            try {
                file.close();
            } catch (IOException e) {
                failure = e;
            }
        }
        if (failure != null) {
            throw failure;
        }
    }
}
