package dev.tieline.io.internal.results;

import dev.tieline.io.internal.frames.NpyWriter;
import java.io.BufferedOutputStream;
import java.io.Closeable;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Writes each frame's results as they come. Failures to write are {@link UncheckedIOException}s. */
public final class ResultFiles implements Closeable {
    /** Every file that an estimate may write. */
    public static final List<String> NAMES = List.of(
            "state.csv",
            "state.npy",
            "frames.csv",
            "bad-data.csv",
            FindingsFile.NAME,
            "flows.csv",
            "injections.csv",
            "residuals.csv",
            "deviations.csv",
            "taps.csv",
            "report.html",
            "summary.json");

    public final ResultRows rows;
    private final @Nullable NpyWriter stateNpy;
    private final List<OutputStream> tables = new ArrayList<>();

    /** Opens the files. */
    public ResultFiles(OutputFolder folder, ResultRows rows) throws IOException {
        this.rows = rows;
        stateNpy = rows.npy ? new NpyWriter(folder.file(ResultRows.NPY), rows.buses(), true) : null;
        for (ResultRows.Table table : rows.tables) {
            OutputStream out = new BufferedOutputStream(
                    Files.newOutputStream(folder.file(table.name()), StandardOpenOption.CREATE_NEW));
            tables.add(out);
            out.write(table.headerLine());
        }
    }

    /** Appends a frame; one thread at a time. */
    public void write(ResultRows.Formatted frame) {
        if (stateNpy != null) {
            stateNpy.write(frame.voltages());
        }
        try {
            for (int k = 0; k < tables.size(); k++) {
                tables.get(k).write(frame.rows().get(k));
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public void close() throws IOException {
        try (stateNpy) {
            for (OutputStream table : tables) {
                table.close();
            }
        }
    }
}
